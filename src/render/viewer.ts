import {
  otherObjectId,
  versionOf,
  type ItemRef,
  type Relation,
  type StoredObject,
  type StoredRecord,
} from '../model/graph.js';
import { titleOf } from '../model/marc.js';
import type {
  AttachmentView,
  ItemView,
  ObjectView,
  RecordView,
  RelationView,
  Use,
} from '../model/views.js';
import { publicInfo, publicObject } from '../model/visibility.js';
import type { Repository } from '../repository/repository.js';
import { Graph } from '../storage/graph.js';

/** `token` is a reader who may see hidden files and private MoreInfo. */
export type Audience = 'public' | 'token';

/**
 * Makes the views of one state of the graph, for one audience. This is the one place that keeps
 * hidden and private things from the public. A deleted item has a view, but is in no other's.
 */
export class Viewer {
  private readonly objectViews = new Map<number, ObjectView | undefined>();

  constructor(
    private readonly repository: Repository,
    readonly graph: Graph,
    private readonly audience: Audience,
  ) {}

  /** Reads all that these items' views need in a few statements, in place of a few for each. */
  async prepare(items: readonly ItemRef[]): Promise<void> {
    const { graph } = this;
    const recordIds = items.filter(({ kind }) => kind === 'record').map(({ id }) => id);
    const objectIds = items.filter(({ kind }) => kind === 'object').map(({ id }) => id);
    await graph.loadRecords(recordIds);
    for (const id of recordIds) {
      for (const { objectId } of (await graph.record(id))?.attachments ?? [])
        objectIds.push(objectId);
    }
    await graph.loadRelationsOf(objectIds);
    const around = new Set(objectIds);
    for (const id of objectIds) {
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
    return { kind: 'record', record: bare(record), attachments };
  }

  async object(id: number): Promise<ObjectView | undefined> {
    if (!this.objectViews.has(id)) this.objectViews.set(id, await this.buildObjectView(id));
    return this.objectViews.get(id);
  }

  private async buildObjectView(id: number): Promise<ObjectView | undefined> {
    const object = await this.visibleObject(id);
    if (!object) return undefined;
    const usedBy = (await this.liveUsers(id)).flatMap((record): Use[] =>
      record.attachments
        .filter(({ objectId }) => objectId === id)
        .map(({ name, role }) => ({ record: bare(record), name, role })),
    );
    const relations: RelationView[] = [];
    for (const relation of await this.graph.relationsOf(id)) {
      const view = await this.relationView(relation, object);
      if (view) relations.push(view);
    }
    const type = this.repository.objectTypes.get(object.type);
    return {
      kind: 'object',
      object,
      title:
        (object.marc && titleOf(object.marc)) ||
        type?.title?.({ object, usedBy, relations }) ||
        object.name,
      marcType: type?.marcType ?? 'm',
      dcmiType: type?.dcmiType ?? 'Dataset',
      usedBy,
      relations,
      parts: [],
      dublinCore: [],
    };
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
    const { private: secret } = this.repository.config.moreInfo;
    return {
      ...relation,
      info: this.audience === 'token' ? relation.info : publicInfo(relation.info, secret),
      otherRecordIds: (await this.liveUsers(far.id)).map((record) => record.id),
    };
  }

  private async liveUsers(objectId: number): Promise<StoredRecord[]> {
    return (await this.graph.recordsUsing(objectId)).filter((record) => !record.deleted);
  }

  private async visibleObject(id: number): Promise<StoredObject | undefined> {
    const object = await this.graph.object(id);
    if (!object || this.audience === 'token') return object;
    return publicObject(object, this.repository.config.moreInfo.private);
  }
}

/** A view's `attachments` are the ones to show; the stored list would name hidden objects too. */
function bare(record: StoredRecord): StoredRecord {
  return record.attachments.length > 0 ? { ...record, attachments: [] } : record;
}

/** Looks at the library as it is at one moment. */
export function look<T>(
  repository: Repository,
  audience: Audience,
  work: (viewer: Viewer) => Promise<T>,
): Promise<T> {
  return repository.database.snapshot((sql) =>
    work(new Viewer(repository, new Graph(sql), audience)),
  );
}

export function viewItem(
  repository: Repository,
  audience: Audience,
  item: ItemRef,
): Promise<ItemView | undefined> {
  return look(repository, audience, async (viewer) => {
    await viewer.prepare([item]);
    return viewer.item(item);
  });
}
