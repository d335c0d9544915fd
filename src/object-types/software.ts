import type { ObjectType } from '../model/plugins.js';
import { factsOf, fileDescription, misshapenKeys, ownTitle, previewOf, type Keys } from './info.js';

const KEYS: Keys = {
  language: ['Language', 'text'],
  licence: ['Licence', 'text'],
  repository: ['Repository', 'text'],
  release: ['Release', 'text or a number'],
};

const software: ObjectType = {
  name: 'software',
  roles: ['Software'],
  marcType: 'm',
  dcmiType: 'Software',
  validate: (object) => misshapenKeys(object, KEYS),
  title: ({ object }) => ownTitle(object) ?? fileDescription(object),
  view: ({ object }) => ({ preview: previewOf(object), facts: factsOf(object, KEYS) }),
};

export default software;
