import type { Library } from '../core/library.js';
import { messageOf } from '../lib/errors.js';
import { present } from '../lib/plain-data.js';
import type { Collections } from '../model/collections.js';
import {
  otherObjectId,
  versionOf,
  type ItemRef,
  type Relation,
  type StoredObject,
  type StoredRecord,
} from '../model/graph.js';
import { inLanguage } from '../model/languages.js';
import { titleOf } from '../model/marc.js';
import { collectionsOfObject, collectionsOfRecord } from '../model/membership.js';
import type { MoreInfo } from '../model/more-info.js';
import { placeIn, type Place } from '../model/parts.js';
import {
  dublinCoreOf,
  fieldsOf,
  MARC_TYPES,
  plainTitle,
  templatesFor,
  titleField,
} from '../model/templates.js';
import type {
  AttachmentView,
  ItemView,
  ObjectView,
  Part,
  RecordView,
  RelationView,
  Use,
} from '../model/views.js';
import { publicInfo, publicObject } from '../model/visibility.js';
import { Graph } from '../storage/graph.js';
import { Hierarchy, withRelatives } from './hierarchy.js';

/** `token` is a reader who may see hidden files and private MoreInfo. */
export type Audience = 'public' | 'token';

/**
 * Builds views of one state of the graph for one audience. This is the only place that keeps hidden
 * and private data from the public. A deleted item has a view, but appears in no other item's.
 */
export class Viewer {
  private readonly objectViews = new Map<number, ObjectView | undefined>();
  private readonly visibleObjects = new Map<number, StoredObject | undefined>();
  private readonly hierarchy: Hierarchy;
  private knownCollections?: Promise<Collections>;

  constructor(
    private readonly library: Library,
    readonly graph: Graph,
    private readonly audience: Audience,
  ) {
    this.hierarchy = new Hierarchy(graph, {
      object: (id) => this.visibleObject(id),
      info: (info) => this.visibleInfo(info),
    });
  }

  collections(): Promise<Collections> {
    return (this.knownCollections ??= this.library.collections(this.graph.sql));
  }

  /** Preloads what these items' views need, in a few queries instead of a few for each item. */
  async prepare(items: readonly ItemRef[]): Promise<void> {
    const { graph } = this;
    const recordIds = items.filter(({ kind }) => kind === 'record').map(({ id }) => id);
    const objectIds = items.filter(({ kind }) => kind === 'object').map(({ id }) => id);
    await graph.loadRecords(recordIds);
    for (const id of recordIds) {
      for (const { objectId } of (await graph.record(id))?.attachments ?? [])
        objectIds.push(objectId);
    }
    const shown = await withRelatives(graph, objectIds, 'parts');
    const around = await withRelatives(graph, shown, 'wholes');
    for (const id of shown) {
      for (const relation of await graph.relationsOf(id)) around.add(otherObjectId(relation, id));
    }
    await graph.loadObjects(around);
    await graph.loadUses(around);
  }

  item({ kind, id }: ItemRef): Promise<ItemView | undefined> {
    return kind === 'record' ? this.record(id) : this.object(id);
  }

  async record(id: number): Promise<RecordView | undefined> {
    const record = await this.graph.record(id);
    if (!record) return undefined;
    const attachments: AttachmentView[] = [];
    for (const attachment of record.attachments) {
      const view = await this.object(attachment.objectId);
      if (view && !view.object.deleted) attachments.push({ ...attachment, view });
    }
    const collections = collectionsOfRecord(await this.collections(), record);
    return { kind: 'record', record: withoutAttachments(record), attachments, collections };
  }

  async object(id: number): Promise<ObjectView | undefined> {
    if (!this.objectViews.has(id)) this.objectViews.set(id, await this.buildObjectView(id));
    return this.objectViews.get(id);
  }

  /** The object's place in its compound object; `undefined` if it has no whole and no parts. */
  async place(id: number): Promise<Place | undefined> {
    const wholes = (await this.hierarchy.wholesOf(id)).map((whole) => whole.id);
    const [rootId, ...path] = [...wholes.reverse(), id];
    await this.prepare([{ kind: 'object', id: rootId }]);
    const root = await this.object(rootId);
    return root && root.parts.length > 0 ? placeIn(asPart(root), path) : undefined;
  }

  private async buildObjectView(id: number): Promise<ObjectView | undefined> {
    const object = await this.visibleObject(id);
    if (!object) return undefined;
    const usedBy = (await this.liveUsers(id)).flatMap((record): Use[] =>
      record.attachments
        .filter(({ objectId }) => objectId === id)
        .map(({ name, role }) => ({ record: withoutAttachments(record), name, role })),
    );
    const relations: RelationView[] = [];
    for (const relation of await this.graph.relationsOf(id)) {
      const view = await this.relationView(relation, object);
      if (view) relations.push(view);
    }
    const type = this.library.objectTypes.get(object.type);
    const [all, wholes] = [await this.collections(), await this.hierarchy.wholesOf(id)];
    const collections = collectionsOfObject(all, object, wholes);
    const templates = templatesFor(all, collections, object.type);
    const [template] = templates;
    const fields = fieldsOf(templates, object, wholes);
    const marcTitle = object.marc && titleOf(object.marc);
    const titles = marcTitle ? undefined : template ? titleField(fields) : plainTitle(object);
    return {
      kind: 'object',
      object,
      title:
        marcTitle ||
        (titles && inLanguage(titles)) ||
        this.titleByType({ object, usedBy, relations }) ||
        object.name,
      marcType: template?.dcmiType ? MARC_TYPES[template.dcmiType] : (type?.marcType ?? 'm'),
      dcmiType: template?.dcmiType ?? type?.dcmiType ?? 'Dataset',
      usedBy,
      relations,
      parts: await this.partsOf(id),
      collections,
      ...present({
        titles,
        template: template && { label: template.label, views: template.views },
      }),
      fields,
      dublinCore: dublinCoreOf(fields),
    };
  }

  /** If a plug-in throws, the object loses only its title, and the batch is still stored. */
  private titleByType(
    view: Pick<ObjectView, 'object' | 'usedBy' | 'relations'>,
  ): string | undefined {
    const { id, type } = view.object;
    try {
      const title = this.library.objectTypes.get(type)?.title?.(view);
      return typeof title === 'string' ? title : undefined;
    } catch (error) {
      this.library.log.error({ kind: 'object', id, type }, `the title failed: ${messageOf(error)}`);
      return undefined;
    }
  }

  /** A part of several wholes is listed in each, but its own parts only under the first. */
  private async partsOf(id: number): Promise<Part[]> {
    const parts: Part[] = [];
    for (const partId of await this.hierarchy.partsOf(id)) {
      const view = await this.object(partId);
      const [first] = await this.hierarchy.wholesOf(partId);
      if (view) parts.push(asPart(first?.id === id ? view : { ...view, parts: [] }));
    }
    return parts;
  }

  private async relationView(
    relation: Relation,
    near: StoredObject,
  ): Promise<RelationView | undefined> {
    const far = await this.visibleObject(otherObjectId(relation, near.id));
    if (!far || far.deleted) return undefined;
    for (const { objectId, version } of [relation.from, relation.to]) {
      if (!versionOf(objectId === near.id ? near : far, version)) return undefined;
    }
    return {
      ...relation,
      info: this.visibleInfo(relation.info),
      otherRecordIds: (await this.liveUsers(far.id)).map((record) => record.id),
    };
  }

  private async liveUsers(objectId: number): Promise<StoredRecord[]> {
    return (await this.graph.recordsUsing(objectId)).filter((record) => !record.deleted);
  }

  private async visibleObject(id: number): Promise<StoredObject | undefined> {
    if (this.audience === 'token') return this.graph.object(id);
    if (!this.visibleObjects.has(id)) {
      const object = await this.graph.object(id);
      const { private: secret } = this.library.config.moreInfo;
      this.visibleObjects.set(id, object && publicObject(object, secret));
    }
    return this.visibleObjects.get(id);
  }

  private visibleInfo(info: MoreInfo): MoreInfo {
    const { private: secret } = this.library.config.moreInfo;
    return this.audience === 'token' ? info : publicInfo(info, secret);
  }
}

function asPart({ object, title, titles, parts }: ObjectView): Part {
  return { objectId: object.id, type: object.type, title, ...present({ titles }), parts };
}

/** Empties the stored attachments, which name hidden objects too. The view has the visible ones. */
function withoutAttachments(record: StoredRecord): StoredRecord {
  return record.attachments.length > 0 ? { ...record, attachments: [] } : record;
}

/** Runs `work` with a viewer on one consistent snapshot of the library. */
export function look<T>(
  library: Library,
  audience: Audience,
  work: (viewer: Viewer) => Promise<T>,
): Promise<T> {
  return library.database.snapshot((sql) => work(new Viewer(library, new Graph(sql), audience)));
}

export function viewItem(
  library: Library,
  audience: Audience,
  item: ItemRef,
): Promise<ItemView | undefined> {
  return look(library, audience, async (viewer) => {
    await viewer.prepare([item]);
    return viewer.item(item);
  });
}
