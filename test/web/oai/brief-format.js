// A format plug-in: the abstract of a record that has one.
export default {
  prefix: 'brief',
  namespace: 'urn:invented:brief',
  schema: 'https://example.org/brief.xsd',
  render(item, site) {
    if (item.kind !== 'record') return undefined;
    const { id, marc } = item.record;
    const text = marc.fields.find(({ tag }) => tag === '520')?.subfields[0][1];
    if (text === 'throw') throw new Error('a fault in the plug-in');
    return (
      text &&
      `<brief xmlns="urn:invented:brief" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" ` +
        `xsi:schemaLocation="urn:invented:brief https://example.org/brief.xsd" ` +
        `href="${site.baseUrl}/record/${id}">${text}</brief>`
    );
  },
};
