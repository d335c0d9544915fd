import type { ObjectType } from '../model/plugins.js';
import { factsOf, fileDescription, misshapenKeys, ownTitle, previewOf, type Keys } from './info.js';

const KEYS: Keys = {
  columns: ['Columns', 'a list or a map'],
  units: ['Units', 'a list or a map'],
  rows: ['Rows', 'text or a number'],
};

const dataset: ObjectType = {
  name: 'dataset',
  roles: ['Data'],
  marcType: 'm',
  dcmiType: 'Dataset',
  validate: (object) => misshapenKeys(object, KEYS),
  title: ({ object }) => ownTitle(object) ?? fileDescription(object),
  view: ({ object }) => ({ preview: previewOf(object), facts: factsOf(object, KEYS) }),
};

export default dataset;
