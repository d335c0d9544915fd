import {
  latestVersion,
  type Attachment,
  type ItemRef,
  type Relation,
  type StoredFile,
  type StoredObject,
  type StoredRecord,
} from './graph.js';
import type { Localised } from './languages.js';
import type { FieldView, Template } from './templates.js';

// A view is an item with the objects and relations around it, as formats and pages show them. It
// contains only what its reader may see, so code that renders a view need not check visibility.

export interface RecordView {
  readonly kind: 'record';
  readonly record: StoredRecord;
  readonly attachments: readonly AttachmentView[];
  /** The specs of its collections, without the ancestors that they imply. */
  readonly collections: readonly string[];
}

export interface AttachmentView extends Attachment {
  readonly view: ObjectView;
}

export interface ObjectView {
  readonly kind: 'object';
  readonly object: StoredObject;
  /** From its own description or its template's fields, or else from its type. */
  readonly title: string;
  /** @internal The title by language, where a template's field gives it. Read it with `titleIn`. */
  readonly titles?: Localised;
  /** What its type is called in MARC (leader position 6) and in the DCMI Type Vocabulary. */
  readonly marcType: string;
  readonly dcmiType: string;
  /** The live records that it is attached to. */
  readonly usedBy: readonly Use[];
  /** Incoming and outgoing. */
  readonly relations: readonly RelationView[];
  /** Its parts in order, when it is a compound object. */
  readonly parts: readonly Part[];
  /** The specs of its collections, without the ancestors that they imply. */
  readonly collections: readonly string[];
  /** @internal What its collections' template calls its type, and the views that it offers. */
  readonly template?: Pick<Template, 'label' | 'views'>;
  /** @internal Its templates' fields that have a value. `shownFields` gives them for a page. */
  readonly fields: readonly FieldView[];
  /** Dublin Core from its collections' templates, such as `['creator', 'A name']`. */
  readonly dublinCore: readonly (readonly [element: string, value: string])[];
}

export interface Use {
  readonly record: StoredRecord;
  readonly name: string;
  readonly role: string;
}

export interface RelationView extends Relation {
  /** The live records that the other end is attached to. */
  readonly otherRecordIds: readonly number[];
}

export interface Part {
  readonly objectId: number;
  readonly type: string;
  readonly title: string;
  /** @internal */
  readonly titles?: Localised;
  readonly parts: readonly Part[];
}

export type ItemView = RecordView | ObjectView;

export function itemOf(view: ItemView): ItemRef {
  return { kind: view.kind, id: view.kind === 'record' ? view.record.id : view.object.id };
}

/** The files of an object's latest version, or of those of all a record's objects. */
export function latestFiles(view: ItemView): readonly StoredFile[] {
  if (view.kind === 'object') return latestVersion(view.object)?.files ?? [];
  return view.attachments.flatMap((attachment) => latestFiles(attachment.view));
}

export function isDeleted(view: ItemView): boolean {
  return view.kind === 'record' ? view.record.deleted : view.object.deleted;
}
