import { expect } from 'chai';
import { parseMoreInfo } from '../../../src/formats/more-info/parse.js';
import { InputError } from '../../../src/lib/errors.js';

const parse = (text: string) => parseMoreInfo(text, { nesting: 20, recordBytes: 10_000 });
const base64 = (bytes: string) => Buffer.from(bytes, 'latin1').toString('base64');

/** One value, from Python's `pickle.dumps` in the protocols 0 to 5. */
const PICKLES = [
  'KGRwMApWbnMKcDEKKGRwMgpWdGV4dApwMwpW6Vx1MDAwYVx1MDA1Y3UgXFUwMDAxZDZmYwpwNApzVm4KcDUKKGxwNgpJMAphSS0xCmFJMjU1CmFJNjU1MzUKYUktMjE0NzQ4MzY0OAphTDEwOTk1MTE2Mjc3NzZMCmFGMS41CmFJMDEKYUkwMAphTmFzVnQKcDcKKEkxCihJMgp0cDgKKEkxCkkyCkkzCnRwOQoodHRwMTAKc1ZhCnAxMQoobHAxMgpWeApwMTMKYXNWYgpwMTQKZzEyCnNJMQooZHAxNQpWX19wcm90b19fCnAxNgpJMgpzc3Mu',
  'fXEAWAIAAABuc3EBfXECKFgEAAAAdGV4dHEDWAoAAADDqQpcdSDwnZu8cQRYAQAAAG5xBV1xBihLAEr/////S/9N//9KAAAAgEwxMDk5NTExNjI3Nzc2TApHP/gAAAAAAABJMDEKSTAwCk5lWAEAAAB0cQcoSwEoSwJ0cQgoSwFLAksDdHEJKXRxClgBAAAAYXELXXEMWAEAAAB4cQ1hWAEAAABicQ5oDEsBfXEPWAkAAABfX3Byb3RvX19xEEsCc3VzLg==',
  'gAJ9cQBYAgAAAG5zcQF9cQIoWAQAAAB0ZXh0cQNYCgAAAMOpClx1IPCdm7xxBFgBAAAAbnEFXXEGKEsASv////9L/03//0oAAACAigYAAAAAAAFHP/gAAAAAAACIiU5lWAEAAAB0cQcoSwFLAoVxCEsBSwJLA4dxCSl0cQpYAQAAAGFxC11xDFgBAAAAeHENYVgBAAAAYnEOaAxLAX1xD1gJAAAAX19wcm90b19fcRBLAnN1cy4=',
  'gAN9cQBYAgAAAG5zcQF9cQIoWAQAAAB0ZXh0cQNYCgAAAMOpClx1IPCdm7xxBFgBAAAAbnEFXXEGKEsASv////9L/03//0oAAACAigYAAAAAAAFHP/gAAAAAAACIiU5lWAEAAAB0cQcoSwFLAoVxCEsBSwJLA4dxCSl0cQpYAQAAAGFxC11xDFgBAAAAeHENYVgBAAAAYnEOaAxLAX1xD1gJAAAAX19wcm90b19fcRBLAnN1cy4=',
  'gASViAAAAAAAAAB9lIwCbnOUfZQojAR0ZXh0lIwKw6kKXHUg8J2bvJSMAW6UXZQoSwBK/////0v/Tf//SgAAAICKBgAAAAAAAUc/+AAAAAAAAIiJTmWMAXSUKEsBSwKFlEsBSwJLA4eUKXSUjAFhlF2UjAF4lGGMAWKUaAxLAX2UjAlfX3Byb3RvX1+USwJzdXMu',
  'gAWViAAAAAAAAAB9lIwCbnOUfZQojAR0ZXh0lIwKw6kKXHUg8J2bvJSMAW6UXZQoSwBK/////0v/Tf//SgAAAICKBgAAAAAAAUc/+AAAAAAAAIiJTmWMAXSUKEsBSwKFlEsBSwJLA4eUKXSUjAFhlF2UjAF4lGGMAWKUaAxLAX2UjAlfX3Byb3RvX1+USwJzdXMu',
];

describe('parsing MoreInfo', () => {
  it('reads JSON, and base64 JSON broken over lines', () => {
    const json = '{"figure": {"caption": "é", "gone": null}}';
    for (const text of [
      `\n ${json}`,
      Buffer.from(json).toString('base64').replace(/.{8}/g, '$&\n '),
    ])
      expect(parse(text)).to.deep.equal({ figure: { caption: 'é', gone: null } });
  });

  it('keeps long numbers that come back as they were written, and digits in text', () => {
    const json = String.raw`{"a":{"b":[9007199254740991,100000000000000000000,0.30000000000000004,"\"12345678901234567890\\"]}}`;
    expect(JSON.stringify(parse(json))).to.equal(json);
  });

  it('reads plain data in every protocol of pickle', () => {
    const n = [0, -1, 255, 65535, -(2 ** 31), 2 ** 40, 1.5, true, false, null];
    const ns = {
      text: 'é\n\\u 𝛼',
      n,
      t: [1, [2], [1, 2, 3], []],
      a: ['x'],
      b: ['x'],
      1: JSON.parse('{"__proto__":2}'),
    };
    for (const pickle of PICKLES)
      expect(JSON.stringify(parse(pickle))).to.equal(JSON.stringify({ ns }));
  });

  it("reads Python 2's byte strings as UTF-8", () => {
    expect(
      parse(base64("(dp1\nS'ns'\np2\n(dp3\nS\"it's\"\nS'\\xc3\\xa9\\n\\\\'\nsU\x01kL7L\nss.")),
    ).to.deep.equal({ ns: { "it's": 'é\n\\', k: 7 } });
  });

  const doubled = Array.from({ length: 15 }, () => '2\x86').join('');
  const faults: [string, string, RegExp][] = [
    ['broken JSON', '{"a":', /not valid JSON/],
    ['plain words', 'a: b', /neither JSON nor base64/],
    ['a value without a namespace', '{"a": 1}', /must have the form/],
    ['a list', '[]', /must have the form/],
    ['a number out of range', '{"a":{"b":1e999}}', /not finite/],
    ['an integer that would be rounded', '{"a":{"b":-5853498713190525697}}', /5697.*in quotes/],
    ['deep JSON', `{"a":{"b":${'['.repeat(50_000)}${']'.repeat(50_000)}}}`, /limits.nesting/],
    [
      'a pickle of an instance',
      base64('cdatetime\ndate\n(I2020\nI1\nI1\ntR.'),
      /names a Python class or function/,
    ],
    ['a pickle that is cut short', base64("(dS'a"), /cut short/],
    ['a pickle that holds itself', base64("(dp0\nS'a'\ng0\ns."), /limits.nesting/],
    ['a pickle that doubles itself', base64(`N${doubled}.`), /limits.recordBytes/],
    ['a pickle of endless marks', base64('('.repeat(2 ** 21)), /opcodes/],
    ['a pickle of a huge integer', base64('L99999999999999999999L\n.'), /integer/],
    ['a pickle of Latin-1', base64("S'\\xe9'\n."), /not UTF-8/],
  ];
  for (const [name, text, reason] of faults)
    it(`refuses ${name}`, () => void expect(() => parse(text)).to.throw(InputError, reason));
});
