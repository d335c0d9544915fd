import { extractions, withoutIndex } from '../formats/marc/served-captions.js';
import { infoText } from '../model/more-info.js';
import type { ObjectType } from '../model/plugins.js';
import { factsOf, fileDescription, misshapenKeys, ownTitle, type Keys } from './info.js';

const KEYS: Keys = { kind: ['Kind', 'text'], axes: ['Axes', 'a list or a map'] };

/** What INSPIRE's extractor writes when it finds no caption. */
const NO_CAPTION = 'No caption found';

const figure: ObjectType = {
  name: 'figure',
  roles: ['Plot', 'PlotMisc', 'Figure'],
  marcType: 'k',
  dcmiType: 'Image',
  validate: (object) => misshapenKeys(object, KEYS),
  title({ object, relations }) {
    const captions = extractions(object.id, relations).map(({ info }) =>
      infoText(info, 'figure', 'caption'),
    );
    return [ownTitle(object), ...captions, withoutIndex(fileDescription(object))].find(
      (title) => title && title !== NO_CAPTION,
    );
  },
  view: ({ object }) => ({ preview: 'image', facts: factsOf(object, KEYS) }),
};

export default figure;
