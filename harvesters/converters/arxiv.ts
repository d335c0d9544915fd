import { eventDateField } from '../../src/formats/marc/common-fields.js';
import { texts } from '../../src/formats/marc/source-text.js';
import { child, children, text } from '../../src/lib/xml/tree.js';
import { arxivContributors } from './arxiv/authors.js';
import { eprintConversion } from './arxiv/eprint.js';
import type { Converter } from './converter.js';
import { wrongFormat } from './payload.js';

export const arxiv: Converter = {
  prefixes: ['arXiv'],
  namespaces: ['http://arxiv.org/OAI/arXiv/'],
  richness: 70,
  convert(eprint, context) {
    if (eprint.name !== 'arXiv') throw wrongFormat(eprint, '<arXiv>');
    const contributors = children(child(eprint, 'authors'), 'author').flatMap((author) =>
      arxivContributors({
        keyname: text(child(author, 'keyname')),
        forenames: text(child(author, 'forenames')),
        suffix: text(child(author, 'suffix')),
        affiliations: texts(author, 'affiliation'),
      }),
    );
    return eprintConversion(eprint, context, {
      contributors,
      created: text(child(eprint, 'created')),
      history: [eventDateField('updated', text(child(eprint, 'updated')))],
    });
  },
};
