import { recordFilePath, type Site } from '../../model/addresses.js';
import { latestVersion } from '../../model/graph.js';
import { inTagOrder, type DataField, type MarcRecord } from '../../model/marc.js';
import { DEFAULT_LEADER } from '../../model/valid-marc.js';
import type { ItemView, RecordView } from '../../model/views.js';
import { objectMarc } from './object.js';
import { extractions, figureLabel } from './served-captions.js';
import { fileField, relationFields } from './served-links.js';

/** An item as MARC: what is stored, and fields derived from its files and relations. */
export function servedMarc(item: ItemView, site: Site): MarcRecord {
  if (item.kind === 'object') return objectMarc(item, site);
  const { id, revision, marc } = item.record;
  const fields = [
    { tag: '001', value: String(id) },
    { tag: '003', value: site.namespace },
    { tag: '005', value: revision },
    ...marc.fields,
  ];
  return {
    leader: marc.leader ?? DEFAULT_LEADER,
    fields: inTagOrder(item.attachments.length > 0 ? fields.concat(derived(item, site)) : fields),
  };
}

function derived({ record, attachments }: RecordView, site: Site): DataField[] {
  const attached = new Set(attachments.map(({ objectId }) => objectId));
  const files = attachments.flatMap(({ name, view: { object, relations } }) => {
    const extraction = extractions(object.id, relations).find(({ to }) =>
      attached.has(to.objectId),
    );
    return (latestVersion(object)?.files ?? []).map((file) =>
      fileField(
        site.baseUrl + recordFilePath(record.id, name, file),
        file,
        extraction && figureLabel(extraction, file.description),
      ),
    );
  });
  const objects = attachments.map(({ view }) => view);
  return files.concat(relationFields(objects, site));
}
