import { expect } from 'chai';
import { describeOnBoth } from '../../support/databases.js';
import { openLibrary, type Library } from '../../support/repository.js';
import { crawl, html, load, newToken } from './site.js';

const drawing = (word: string) =>
  `<svg xmlns="http://www.w3.org/2000/svg"><text>${word}</text></svg>`;

// Each thing that must stay inside holds the word "classified".
const FILES = {
  'paper.txt': 'An open paper.',
  'open.svg': drawing('open'),
  'hidden.svg': drawing('classified drawing'),
  'locked.svg': drawing('classified plot'),
  'icon.svg': drawing('classified icon'),
  'later.csv': 'classified,cells\n1,2\n',
  'draft.txt': 'classified draft',
};
const PRIVATE = '{"internal":{"note":"classified note"}}';
const RECORD = [
  '245__ $a An open paper',
  'FFT__ $a paper.txt $i TMP:paper',
  `FFT__ $a open.svg $t Plot $i TMP:open $w ${PRIVATE} $p ${PRIVATE}`,
  'FFT__ $a hidden.svg $t Plot $i TMP:hidden $n classified-name $d classified words $o HIDDEN',
  'FFT__ $a locked.svg $t Plot $x icon.svg $r staff',
  'FFT__ $a later.csv $t Data $r embargo:2999-01-01',
  `BRT__ $i TMP:open $j TMP:paper $t is_extracted_from $m ${PRIVATE}`,
  'BRT__ $i TMP:hidden $j TMP:paper $t is_extracted_from $m {"figure":{"caption":"classified caption"}}',
  'BRT__ $i TMP:hidden $j TMP:open $t is_part_of',
];

describeOnBoth('what the pages keep back', (engine) => {
  let library: Library;

  before(async () => {
    library = await openLibrary(engine);
    await load(library, [RECORD], { files: FILES });
    const draft = 'FFT__ $a draft.txt $n paper $d classified version $o HIDDEN';
    await load(library, [['001 1', draft]], { mode: 'correct' });
  });

  it('is on no page, and behind no link or thumbnail, even for a token', async () => {
    const authorization = `Bearer ${(await newToken(library)).secret}`;
    const get = (path: string) =>
      library.get(path, /^\/api|\/files\//.test(path) ? {} : { headers: { authorization } });
    const answers = await crawl(get, [
      '/',
      '/search',
      '/explore?verb=ListRecords&metadataPrefix=mets',
    ]);
    expect([...answers.keys()]).to.include.members([
      '/object/4',
      '/object/5',
      '/object/2/1/files/open.svg',
    ]);
    for (const [path, { status, text }] of answers) {
      expect(text, path).not.to.include('classified');
      expect(status, path).to.equal(200);
    }
    expect(JSON.stringify(await library.record(1))).to.include('classified caption');
  });

  it('looks like nothing at all when it is hidden', async () => {
    for (const path of ['/object/3', '/object/3/1', '/object/1/2'])
      expect(await html(library, path), path).to.equal(await html(library, '/object/99'));
    expect(await html(library, '/search?q=classified')).to.include('Nothing was found');
    expect(await html(library, '/')).to.include('<b>2</b> Figures');
  });

  it('is described, but not shown, when it is restricted', async () => {
    const [, shown] = (await html(library, '/object/4')).split('<body>');
    expect(shown).to.include('locked.svg').and.not.include('/files/');
    expect(await html(library, '/object/5')).to.include('Under embargo until 2999-01-01');
  });
});
