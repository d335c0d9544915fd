import { expect } from 'chai';
import { openLibrary, type Library } from '../support/repository.js';

describe('the built-in object types', () => {
  let library: Library;
  let count = 0;
  const files = { 'a.pdf': '%PDF', 'a.svg': '<svg/>', 'a.csv': 'a,b', 'a.py': 'pass' };
  const upload = (fft: string) =>
    library.upload([[`245__ $a Paper ${++count}`, `FFT__ ${fft}`]], { files });
  before(async () => void (library = await openLibrary()));

  const CASES: [string, string, string, string | undefined][] = [
    ['$a a.pdf', 'document', 'Paper 1', undefined],
    ['$a a.pdf $t Slides $n talk', 'document', 'talk', undefined],
    ['$a a.svg $t Plot $d 00003 A peak', 'figure', 'A peak', 'image'],
    ['$a a.svg $t Plot $d 00004 No caption found', 'figure', 'a', 'image'],
    ['$a a.csv $t Data $d Counts', 'dataset', 'Counts', 'table'],
    ['$a a.py $t Software $d Fit $w {"software":{"title":"Fitter"}}', 'software', 'Fitter', 'text'],
  ];
  for (const [at, [fft, type, title, preview]] of CASES.entries()) {
    it(`make ${fft} a ${type} called "${title}"`, async () => {
      await upload(fft);
      const view = await library.object(at + 1);
      const display = library.repository.objectTypes.get(type)?.view?.(view);
      expect([view.object.type, view.title, display?.preview]).to.deep.equal([
        type,
        title,
        preview,
      ]);
    });
  }

  it('show what a version says before what its object says', async () => {
    await upload(
      '$a a.csv $t Data $w {"dataset":{"rows":1,"units":{"t":"ps"}}} $p {"dataset":{"rows":2}}',
    );
    const view = await library.object(CASES.length + 1);
    expect(library.repository.objectTypes.get('dataset')?.view?.(view).facts).to.deep.equal([
      ['Units', 't: ps'],
      ['Rows', '2'],
    ]);
  });

  it('refuse a known key of the wrong shape, and take any other key', async () => {
    const refused = await upload('$a a.svg $t Plot $w {"figure":{"axes":"x"}}');
    expect(refused.problems[0].message).to.contain('figure.axes must be a list or a map');
    expect(await upload('$a a.svg $t Plot $w {"figure":{"other":[1]}}')).to.include({ created: 1 });
  });
});
