import { modsToMarc } from '../../src/formats/mods/read.js';
import { attribute, children, text } from '../../src/lib/xml/tree.js';
import type { Converter } from './converter.js';
import { refuseEmpty, wrongFormat } from './payload.js';
import { isFullTextUrl, remoteFiles } from './remote-files.js';

export const mods: Converter = {
  prefixes: ['mods', 'oai_mods'],
  namespaces: ['http://www.loc.gov/mods/v3'],
  richness: 40,
  convert(payload) {
    const [record, another] =
      payload.name === 'modsCollection' ? children(payload, 'mods') : [payload];
    if (record?.name !== 'mods' || another) throw wrongFormat(payload, 'one <mods> record');
    const links = children(record, 'location')
      .flatMap((location) => children(location, 'url'))
      .filter((url) => {
        const access = attribute(url, 'access');
        return access ? access === 'raw object' : isFullTextUrl(text(url));
      })
      .map((url) => ({ url: text(url), description: attribute(url, 'displayLabel') }));
    return { marc: refuseEmpty(modsToMarc(record), record), files: remoteFiles(links) };
  },
};
