import { expect } from 'chai';
import { convert, refusal } from './conversion.js';

/** A field from `245__ $a Title`. */
function field(line: string) {
  const [spec, ...subfields] = line.split(' $');
  const [ind1, ind2] = spec!.padEnd(5, '_').slice(3).replaceAll('_', ' ');
  const inside = subfields.map((s) => `<subfield code="${s[0]}">${s.slice(2)}</subfield>`).join('');
  return `<datafield tag="${spec!.slice(0, 3)}" ind1="${ind1}" ind2="${ind2}">${inside}</datafield>`;
}
const record = (...lines: string[]) =>
  `<record>${['245 $a T', ...lines].map(field).join('')}</record>`;

describe('the MARC converter', () => {
  it('leaves the record as it came, also inside a collection', async () => {
    const { lines, marc, warnings } = await convert(
      'marc21',
      `<collection><record><leader>00000nam a2200000 a 4500</leader><controlfield tag="001">7</controlfield>
       ${field('999C5 $s A,1,2')}${field('24510 $a Two  blanks')}</record></collection>`,
    );
    expect(lines).to.deep.equal(['001 7', '999C5 $s A,1,2', '24510 $a Two  blanks']);
    expect([marc!.leader, warnings]).to.deep.equal(['00000nam a2200000 a 4500', []]);
  });

  it('turns FFT into files with safe names that differ', async () => {
    const { lines, files } = await convert(
      'marcxml',
      record(
        'FFT $a https://example.org/1.pdf $n text $d Paper',
        'FFT $a https://example.org/get?id=1 $n text $f XML $t Additional $i 45',
        'FFT $a https://example.org/2.xml $n text',
        'FFT $a https://example.org/a%2F..%2Fb.png $t KEEP-OLD-VALUE',
        '8564_ $u https://example.org/1.pdf',
      ),
    );
    expect(lines).to.deep.equal(['245 $a T', '8564_ $u https://example.org/1.pdf']);
    expect(files!.map((file) => Object.values(file).join(' '))).to.deep.equal([
      'https://example.org/1.pdf text .pdf Main Paper',
      'https://example.org/get?id=1 text_xml .xml Additional',
      'https://example.org/2.xml text_xml_3 .xml Main',
      'https://example.org/a%2F..%2Fb.png a_.._b .png Main',
    ]);
  });

  for (const command of [
    'FFT $a paper.pdf',
    'FFT $a file:///paper.pdf',
    'FFT $a https://example.org/1.pdf $t EXPUNGE',
    'FFT $a https://example.org/1.pdf $o HIDDEN',
    'FFT $a https://example.org/1.pdf $o hidden',
    'FFT $n text $t DELETE',
    'BRT $i 1 $j 2',
    'brt $i 1 $j 2',
    'MIT $i 1',
    'BDR $i 1',
    'BDM $i 1',
  ]) {
    it(`drops ${command} with a warning`, async () => {
      const { lines, files, warnings } = await convert('marcxml', record(command));
      expect([lines, files]).to.deep.equal([['245 $a T'], []]);
      expect(warnings).to.have.length(1);
      expect(warnings[0]).to.contain(`${command.slice(0, 3).toUpperCase()} was dropped`);
    });
  }

  it('takes only the links that are plainly the full text', async () => {
    const { files } = await convert(
      'marcxml',
      record(
        '8564_ $u https://example.org/a.PDF?version=2',
        '8564_ $u https://example.org/get.php?id=1 $q application/pdf',
        '8564_ $u https://example.org/page?file=b.pdf',
        '8564_ $u https://example.org/c.pdf?subformat=pdfa',
        '8564_ $u https://example.org/d.pdf $y 00001 A plot',
        '85642 $u https://example.org/e.pdf',
        '8564_ $u https://example.org/f.pdf $3 Table of contents',
        '8564_ $u ftp://example.org/g.pdf',
      ),
    );
    expect(files!.map(({ name, format }) => name + format)).to.deep.equal([
      'a.pdf',
      'fulltext.pdf',
    ]);
  });

  it("keeps another Sheaf's derived fields as plain data", async () => {
    const { lines } = await convert('marcxml', record('78708 $o x $9 Sheaf', '500 $9 Sheaf'));
    expect(lines).to.deep.equal(['245 $a T', '78708 $o x']);
  });

  it('refuses a collection of two records', async () => {
    expect(await refusal('marcxml', `<collection>${record()}${record()}</collection>`)).to.contain(
      'holds 2',
    );
  });
});
