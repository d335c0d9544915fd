import { dcmiTypeOf } from '../../formats/dc/write-mapping.js';
import { dataFields, subfield } from '../../model/marc.js';
import type { AttachmentView, RecordView } from '../../model/views.js';
import { look } from '../../views/viewer.js';
import { cardOf, recordLink } from './cards.js';
import { describe } from './description.js';
import { shownFiles, withoutIcons, type ShownFile } from './files.js';
import { galleryOf } from './gallery.js';
import { aboutOf, tombstonePage } from './item.js';
import { linkedDataOf, schemaTypeOf } from './linked-data.js';
import type { Page, Visit } from './page.js';
import { signpostsOf, type Subject } from './signposts.js';

function schemaType({ record: { marc } }: RecordView): string {
  const type = dcmiTypeOf(marc);
  if (type !== 'Text') return schemaTypeOf(type);
  if (dataFields(marc, '502').length > 0) return 'Thesis';
  return dataFields(marc, '020').length > 0 ? 'Book' : 'ScholarlyArticle';
}

function publisherDoi({ record }: RecordView): string | undefined {
  return dataFields(record.marc, '024')
    .filter((field) => subfield(field, '2')?.toLowerCase() === 'doi')
    .map((field) => subfield(field, 'a'))
    .find((doi) => doi?.startsWith('10.'));
}

export async function recordPage(visit: Visit, id: number): Promise<Page> {
  const { library, ctx, language } = visit;
  const item = { kind: 'record', id } as const;
  const [view, collections] = await look(library, 'public', async (viewer) => {
    await viewer.prepare([item]);
    return [await viewer.record(id), await viewer.collections()] as const;
  });
  if (!view) return ctx.throw(404, 'there is no such record');
  if (view.record.deleted) return tombstonePage(visit, view);

  const filesOf = (attachment: AttachmentView): ShownFile[] =>
    withoutIcons(shownFiles(library, attachment.view.object));
  const pictures = view.attachments.filter(
    ({ view }) => /Image$/.test(view.dcmiType) && view.dcmiType !== 'MovingImage',
  );
  const others = view.attachments.filter((attachment) => !pictures.includes(attachment));
  // A figure with several panels has no file of its own, so the gallery shows the panels.
  const figures = galleryOf(
    visit,
    view,
    pictures.filter((picture) => filesOf(picture).length > 0),
  );
  const objects = others.map((attachment) => {
    const card = cardOf(visit, attachment.view);
    // A full text has its record's title, which the page already shows.
    const title = attachment.role === 'Main' ? attachment.name : card.title;
    return { ...card, title, files: filesOf(attachment) };
  });
  const fullTexts = others.filter(({ role }) => role === 'Main').flatMap(filesOf);
  const subject: Subject = {
    item,
    ...recordLink(language, view.record),
    schemaType: schemaType(view),
    publisherDoi: publisherDoi(view),
    description: describe(view, language.code),
    files: others.flatMap(filesOf),
  };
  const hasPart = view.attachments.map((attachment) => cardOf(visit, attachment.view));
  return {
    template: 'record',
    title: subject.title,
    canonical: subject.path,
    signposts: signpostsOf(library.site, subject),
    linkedData: linkedDataOf(library, subject, { hasPart }),
    data: {
      ...aboutOf(visit, collections, view, subject),
      figures,
      objects,
      fullTexts: fullTexts.filter(({ isRestricted }) => !isRestricted).slice(0, 3),
    },
  };
}
