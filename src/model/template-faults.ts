import { latestVersion, type StoredObject } from './graph.js';
import {
  asText,
  fieldPlace,
  FIELDS,
  storedValues,
  type Template,
  type TemplateField,
} from './templates.js';
import { isIcon } from './visibility.js';

/** An object with what its templates look at. */
export interface Subject {
  readonly object: StoredObject;
  /** The compound objects that contain it, nearest first. */
  readonly wholes: readonly StoredObject[];
  /** Its outgoing relations, each with the type of the object that it points to. */
  readonly relations: readonly { readonly type: string; readonly targetType: string }[];
}

const listed = (names: readonly string[], word = 'and'): string =>
  names.length < 2
    ? (names[0] ?? 'none')
    : `${names.slice(0, -1).join(', ')} ${word} ${names.at(-1)}`;

function fieldFault(
  name: string,
  { mandatory, repeatable, inherited }: TemplateField,
  { object, wholes }: Subject,
): string | undefined {
  const values = storedValues(object, name);
  if (values.some((value) => asText(value) === undefined))
    return 'must be text, a number, or text by language code';
  if (values.length > 1 && !repeatable) return `takes one value, not ${values.length}`;
  if (!mandatory || values.length > 0) return undefined;
  if (!inherited) return 'is mandatory';
  const isGiven = wholes.some((whole) => storedValues(whole, name).some(asText));
  return isGiven ? undefined : 'is mandatory, and no whole above it has one';
}

/** A misspelt field would otherwise be stored and never shown. */
function unknownFields(templates: readonly Template[], { object }: Subject): string[] {
  const known = templates
    .flatMap(({ fields }) => Object.keys(fields).map(fieldPlace))
    .flatMap(([namespace, key]) => (namespace === FIELDS ? key : []));
  return Object.keys(object.info[FIELDS] ?? {})
    .filter((key) => !known.includes(key))
    .map(
      (key) =>
        `the field "${key}" is not in the template, which has ${listed([...new Set(known)])}`,
    );
}

function fileFaults({ files: expected }: Template, { object }: Subject): string[] {
  if (!expected) return [];
  const files = latestVersion(object)?.files.filter((file) => !isIcon(file)) ?? [];
  const given = [...new Set(files.map(({ format }) => format))];
  const allowed = Object.values(expected).flatMap(({ formats }) => formats);
  return [
    ...Object.entries(expected)
      .filter(
        ([, { mandatory, formats }]) => mandatory && !formats.some((one) => given.includes(one)),
      )
      .map(([name, { formats }]) => `the file "${name}" (${listed(formats, 'or')}) is mandatory`),
    ...given
      .filter((format) => !allowed.includes(format))
      .map(
        (format) =>
          `a file of format "${format}" is not expected; the template takes ${listed(allowed, 'or')}`,
      ),
  ];
}

function relationFaults({ relations: given }: Template, { relations }: Subject): string[] {
  if (!given) return [];
  const allowed = new Map(Object.entries(given));
  return relations.flatMap(({ type, targetType }) => {
    const targets = allowed.get(type);
    if (!targets)
      return `the relation "${type}" is not allowed; the template allows ${listed([...allowed.keys()])}`;
    if (targets.includes('*') || targets.includes(targetType)) return [];
    return `the relation "${type}" must point to the type ${listed(targets, 'or')}, not ${targetType}`;
  });
}

/** How an object breaks its templates. The messages quote no values, which may be private. */
export function templateFaults(templates: readonly Template[], subject: Subject): string[] {
  if (templates.length === 0) return [];
  const faults = templates.flatMap((template) => [
    ...Object.entries(template.fields).flatMap(([name, field]) => {
      const fault = fieldFault(name, field, subject);
      return fault ? `the field "${name}" ${fault}` : [];
    }),
    ...fileFaults(template, subject),
    ...relationFaults(template, subject),
  ]);
  return [...new Set([...faults, ...unknownFields(templates, subject)])];
}
