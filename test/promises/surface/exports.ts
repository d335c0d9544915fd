// The package's declarations as lines. A type that is not exported is spelled out wherever it is
// reached, so neither its name nor its file shows. `f(1)` is a first argument, and `f()` a result.
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { requireFreshBuild } from '../../support/build.js';
import { readJson } from '../libraries.js';
import { keysLines, releasedLines, typeLine, type Direction } from '../pins.js';

const ROOT = new URL('../../../', import.meta.url);

/** Only its exports are referred to by name, so that exporting one more type moves no line. */
const FIRST_RELEASE = '4757b73';

/** Programs write these, and Sheaf calls them. */
const PLUG_INS = ['Converter', 'HarvestFilter', 'MetadataFormat', 'ObjectType'];

const opposite = (direction: Direction) => (direction === 'in' ? 'out' : 'in');
const isOptional = (symbol: ts.Symbol) => Boolean(symbol.flags & ts.SymbolFlags.Optional);

const isForeign = (symbol?: ts.Symbol) =>
  symbol?.declarations?.some((node) => node.getSourceFile().fileName.includes('/node_modules/'));

const isPublic = (symbol: ts.Symbol) =>
  !symbol.name.startsWith('#') &&
  !symbol.declarations?.some(
    (node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier,
  );

export async function exportLines(): Promise<string[]> {
  requireFreshBuild();
  const entry = readJson(fileURLToPath(new URL('package.json', ROOT))).exports['.'];
  const file = fileURLToPath(new URL(entry.types, ROOT));
  const program = ts.createProgram([file], {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2023,
    types: ['node'],
  });
  const checker = program.getTypeChecker();
  const exported = checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)!)!)
    .map((one) => ({
      name: one.name,
      symbol: one.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(one) : one,
    }));
  const types = new Map(
    exported
      .filter(({ symbol }) => symbol.flags & ts.SymbolFlags.Type)
      .map(({ name, symbol }) => [name, checker.getDeclaredTypeOfSymbol(symbol)]),
  );
  const first = releasedLines(FIRST_RELEASE, 'exports');
  const names = new Map(
    [...types].flatMap(([name, type]) =>
      first.includes(`export type ${name}`) ? [[type, name] as const] : [],
    ),
  );

  const lines: string[] = [];
  const done = new Set<string>();

  function addNamed(name: string, direction: Direction) {
    if (done.has(`${direction} ${name}`)) return;
    done.add(`${direction} ${name}`);
    spellOut(name, types.get(name)!, direction, new Map());
  }

  /** `above` holds the types that are being spelled out, with their places. */
  function add(place: string, type: ts.Type, direction: Direction, above: Map<ts.Type, string>) {
    const name = names.get(type);
    if (name) addNamed(name, direction);
    const known = name ?? (above.has(type) ? `the same as ${above.get(type)}` : undefined);
    if (known) lines.push(typeLine(place, direction, known));
    else spellOut(place, type, direction, above);
  }

  function spellOut(at: string, type: ts.Type, direction: Direction, outer: Map<ts.Type, string>) {
    const say = (text: string) => void lines.push(typeLine(at, direction, text));
    const above = new Map(outer).set(type, at);
    const { aliasSymbol: alias, symbol } = type;
    const parameters = () => checker.getTypeArguments(type as ts.TypeReference);

    if (type.isUnion()) return type.types.forEach((one) => add(at, one, direction, outer));
    if (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) return say('anything');
    if (type.flags & ts.TypeFlags.TypeParameter) return say('a type parameter');
    if (!(type.flags & ts.TypeFlags.StructuredType)) return say(checker.typeToString(type));
    // `string & {}` keeps a union's literals on offer, and takes any string.
    if (type.isIntersection() && type.types.some(({ flags }) => flags & ts.TypeFlags.String))
      return say('string');
    if (checker.isArrayType(type)) {
      say('array');
      return add(`${at}[]`, parameters()[0], direction, above);
    }
    if (checker.isTupleType(type)) {
      say('tuple');
      return parameters().forEach((one, index) => add(`${at}[${index}]`, one, direction, above));
    }
    // Record, Pick and their kin only shape Sheaf's own types.
    const isMapped = (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Mapped;
    if (!isMapped && isForeign(symbol)) {
      say((symbol.name.startsWith('__') ? (alias ?? symbol) : symbol).name);
      const isWrapper = /^(Promise|Async|Iter|Generator|(Readonly)?(Set|Map))/.test(symbol.name);
      const carried = isWrapper ? parameters().slice(0, /Map$/.test(symbol.name) ? 2 : 1) : [];
      return carried.forEach((one, index) => add(`${at}<${index || ''}>`, one, direction, above));
    }

    const signatures = [...type.getCallSignatures(), ...type.getConstructSignatures()];
    for (const signature of signatures) {
      say(type.getCallSignatures().includes(signature) ? 'function' : 'class');
      const required = signature.parameters.flatMap((parameter, index) => {
        add(`${at}(${index + 1})`, checker.getTypeOfSymbol(parameter), opposite(direction), above);
        const node = parameter.valueDeclaration as ts.ParameterDeclaration;
        return checker.isOptionalParameter(node) ? [] : String(index + 1);
      });
      lines.push(...keysLines(`${at}(…)`, opposite(direction), required));
      add(`${at}()`, signature.getReturnType(), direction, above);
    }
    if (signatures.length > 0) return;

    const properties = type.getProperties().filter(isPublic);
    // A key with one fixed value tells the members of a union apart.
    const [tag = ''] = properties
      .filter((one) => checker.getTypeOfSymbol(one).isStringLiteral() && !isOptional(one))
      .map((one) => `{${one.name}=${checker.typeToString(checker.getTypeOfSymbol(one))}}`)
      .sort();
    say(`object${tag}`);
    const own = properties.filter((one) => !isForeign(one));
    if (own.length < properties.length && type.getProperty('stack')) say('Error');
    const required = own.filter((one) => !isOptional(one)).map(({ name }) => name);
    lines.push(...keysLines(at + tag, direction, required));
    for (const one of own)
      add(`${at}${tag}.${one.name}`, checker.getTypeOfSymbol(one), direction, above);
    for (const index of checker.getIndexInfosOfType(type))
      add(`${at}${tag}.*`, index.type, direction, above);
  }

  const values = await import(new URL(entry.default, ROOT).href);
  lines.push(...Object.keys(values).map((name) => `export ${name}`));
  for (const { name, symbol } of exported)
    if (symbol.flags & ts.SymbolFlags.Value)
      add(
        types.has(name) ? `new ${name}` : name,
        checker.getTypeOfSymbol(symbol),
        'out',
        new Map(),
      );
  for (const name of types.keys()) {
    lines.push(`export type ${name}`);
    const isInput = /(Options|Query)$/.test(name) || PLUG_INS.includes(name);
    addNamed(name, isInput ? 'in' : 'out');
  }
  return lines;
}
