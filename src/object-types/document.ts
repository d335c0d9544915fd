import { titleOf } from '../model/marc.js';
import type { ObjectType } from '../model/plugins.js';
import { factsOf, misshapenKeys, ownTitle, previewOf, type Keys } from './info.js';

const KEYS: Keys = { pages: ['Pages', 'text or a number'], language: ['Language', 'text'] };

/** A full text, and anything else that no other type claims. */
const document: ObjectType = {
  name: 'document',
  roles: ['Main'],
  marcType: 'a',
  dcmiType: 'Text',
  validate: (object) => misshapenKeys(object, KEYS),
  title({ object, usedBy }) {
    const main = usedBy.find(({ role }) => role === 'Main');
    return ownTitle(object) ?? (main && titleOf(main.record.marc));
  },
  view: ({ object }) => ({ preview: previewOf(object), facts: factsOf(object, KEYS) }),
};

export default document;
