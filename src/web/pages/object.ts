import type { Library } from '../../core/library.js';
import { itemPath, versionPath } from '../../model/addresses.js';
import { latestVersion, versionOf, type StoredObject } from '../../model/graph.js';
import { EXTRACTION } from '../../model/inherited-access.js';
import { inLanguage } from '../../model/languages.js';
import { MEMBERSHIP } from '../../model/membership.js';
import { PART_OF, titleIn } from '../../model/parts.js';
import type { ObjectDisplay } from '../../model/plugins.js';
import { fieldPlace, shownFields, type ShownField } from '../../model/templates.js';
import type { ObjectView } from '../../model/views.js';
import { previewOf as suitablePreview } from '../../object-types/info.js';
import { look } from '../../views/viewer.js';
import { asPanels, kindOf } from './cards.js';
import { navigationOf } from './compound.js';
import { describeWithCredit } from './description.js';
import { shownFiles, withoutIcons } from './files.js';
import { aboutOf, tombstonePage } from './item.js';
import type { Language } from './languages.js';
import { linkedDataOf, schemaTypeOf } from './linked-data.js';
import type { Page, Visit } from './page.js';
import { previewOf } from './preview.js';
import { appearancesOf, drawNeighbours, neighboursOf, newestRelations } from './relations.js';
import { signpostsOf, type Subject } from './signposts.js';
import { headline } from './tex.js';

const LONGEST_VALUE = 2000;

/** The object as it was when this version was its latest, with that version's relations alone. */
function asOf({ objectTypes }: Library, view: ObjectView, number: number): ObjectView {
  const { id, type, versions } = view.object;
  const past = {
    ...view,
    object: { ...view.object, versions: versions.filter((one) => one.number <= number) },
    relations: view.relations.filter(({ from, to }) =>
      [from, to].some((end) => end.objectId === id && end.version === number),
    ),
  };
  const plugin = objectTypes.get(type);
  const isTitledByType = plugin?.title?.(view) === view.title;
  return { ...past, title: (isTitledByType && plugin.title?.(past)) || view.title };
}

function registeredDoi({ dois }: StoredObject, version?: number): string | undefined {
  return dois.find((one) => one.state === 'registered' && one.version === version)?.doi;
}

function subjectOf({ library, language }: Visit, view: ObjectView, number?: number): Subject {
  const item = { kind: 'object', id: view.object.id } as const;
  return {
    item,
    path: number ? versionPath(item.id, number) : itemPath(item),
    title: titleIn(view, language.code),
    schemaType: schemaTypeOf(view.dcmiType),
    doi: registeredDoi(view.object, number),
    description: describeWithCredit(view, language.code),
    files: withoutIcons(shownFiles(library, view.object)),
  };
}

/** The preview to show. If the template lists views, that list overrides the type's choice. */
function displayOf({ objectTypes }: Library, view: ObjectView): ObjectDisplay {
  const own = objectTypes.get(view.object.type)?.view?.(view);
  const offered = view.template?.views?.filter(
    (name) => name !== 'contents' && name !== 'relations',
  );
  const suitable = own ? own.preview : suitablePreview(view.object);
  const preview = offered ? (offered.find((name) => name === suitable) ?? offered[0]) : suitable;
  return { ...own, preview };
}

/** The template's fields, except the title and the descriptions, which the page shows above. */
function fieldRows({ fields, titles }: ObjectView, language: Language): ShownField[] {
  const rest = fields.filter(
    ({ dc, values }) =>
      dc !== 'description' && !(values.length === 1 && dc === 'title' && values[0] === titles),
  );
  const named = rest.map((field) =>
    field.dc === 'language'
      ? { ...field, values: field.values.map((code) => language.languageName(inLanguage(code))) }
      : field,
  );
  return shownFields(named, language.code);
}

/** The MoreInfo that no template field stands for, as it is stored. */
function moreInfoRows({ object, fields }: ObjectView): [name: string, value: string][] {
  const templated = new Set(fields.map(({ name }) => fieldPlace(name).join('.')));
  return [object.info, latestVersion(object)?.info ?? {}]
    .flatMap((info) => Object.entries(info))
    .filter(([namespace]) => ![MEMBERSHIP, EXTRACTION, 'citation'].includes(namespace))
    .flatMap(([namespace, keys]) =>
      Object.entries(keys).map(([key, value]): [string, string] => {
        const text = typeof value === 'string' ? value : JSON.stringify(value);
        const cut = text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}…` : text;
        return [`${namespace}.${key}`, cut];
      }),
    )
    .filter(([name]) => !templated.has(name));
}

/** The page of an object, which shows its latest version, or of the version with this number. */
export async function objectPage(visit: Visit, id: number, number?: number): Promise<Page> {
  const { library, ctx, language } = visit;
  const found = await look(library, 'public', async (viewer) => {
    await viewer.prepare([{ kind: 'object', id }]);
    const whole = await viewer.object(id);
    if (!whole || (number !== undefined && !versionOf(whole.object, number))) return undefined;
    const view = number ? asOf(library, whole, number) : whole;
    return {
      object: whole.object,
      view,
      neighbours: await neighboursOf(visit, viewer, view),
      place: await viewer.place(id),
      collections: await viewer.collections(),
    };
  });
  if (!found) return ctx.throw(404, 'there is no such object or version');
  const { object, view, neighbours, place, collections } = found;
  const subject = subjectOf(visit, view, number);
  if (object.deleted) {
    const doi = subject.doi ?? object.dois.find(({ state }) => state === 'registered')?.doi;
    return tombstonePage(visit, view, doi ? { ...subject, doi } : undefined);
  }

  const shown = latestVersion(view.object)?.number;
  const display = displayOf(library, view);
  const offers = (name: 'contents' | 'relations'): boolean =>
    view.template?.views?.includes(name) ?? true;
  const kind = kindOf(language, view);
  const navigation = place && navigationOf(place, id, language.code);
  const appearances = appearancesOf(visit, view);
  const related = (type: string, isOutgoing: boolean): typeof neighbours =>
    neighbours.filter((one) => one.relation.type === type && one.isOutgoing === isOutgoing);
  const parts = related(PART_OF, false);
  return {
    template: 'object',
    title: subject.title,
    canonical: subject.path,
    signposts: signpostsOf(library.site, subject),
    linkedData: linkedDataOf(library, subject, {
      version: shown,
      isPartOf: [...appearances, ...related(PART_OF, true)],
      hasPart: parts,
      isBasedOn: related('is_derived_from', true),
    }),
    data: {
      ...aboutOf(visit, collections, view, subject),
      kind,
      headline: headline(subject.title),
      shown,
      latestPath: shown !== latestVersion(object)?.number && itemPath(subject.item),
      versions: object.versions.toReversed().map((version) => ({
        number: version.number,
        path: versionPath(id, version.number),
        doi: registeredDoi(object, version.number),
      })),
      doi: registeredDoi(object),
      files: subject.files,
      preview: await previewOf(library, display.preview, shownFiles(library, view.object)),
      facts: display.facts ?? [],
      fields: fieldRows(view, language),
      moreInfo: moreInfoRows(view),
      appearances,
      parts: [...parts, ...asPanels(language, subject.title, related('is_subfigure_of', false))],
      neighbours,
      // When the relation graph is not drawn, nothing else links to these objects.
      others: offers('relations')
        ? []
        : neighbours.filter(({ relation }) => relation.type !== PART_OF),
      relationCount: newestRelations(view).length,
      drawings: offers('relations') ? drawNeighbours(visit, { ...subject, kind }, neighbours) : [],
      navigation,
      hasContents: navigation && offers('contents'),
    },
  };
}
