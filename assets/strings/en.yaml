# The pages' text in English. For another language, copy this file to CODE.yaml and translate it;
# a string that is left out stays English. {name} is filled in, and `one` and `other` are plural
# forms (Unicode CLDR also has zero, two, few and many).

language: English

site:
  skip: Skip to the content
  navigation: Main
  search: Search
  explore: OAI-PMH
  servedBy: Served by Sheaf
  contact: Contact
  seeAll: See all
  pages: Pages
  previous: Previous
  next: Next

home:
  lead: Papers, and the figures, data and software in them. Each can be found, seen and cited on its own.
  figures: New figures
  records: New records
  collections: Collections
  empty: This library is still empty. These commands fill it.
  harvest: For harvesters
  harvestText: Every record and object here is served over OAI-PMH.
  tryIt: Try it in the browser

search:
  title: Search
  titleFor: 'Search: {query}'
  hint: Titles, authors, captions
  button: Search
  allCollections: All collections
  allTypes: All
  byType: Filter by type
  results: { one: '{shown} result', other: '{shown} results' }
  page: Page {count}
  nothing: Nothing was found
  advice: A result must have all your words. Try fewer or shorter ones, or take a filter away.

collection:
  kind: Collection
  search: Search this collection
  children: Subcollections
  set: OAI-PMH set
  empty: This collection is still empty.

item:
  andOthers: '{names} et al.'
  allAuthors: All {count} authors
  figureNumber: Figure {number}
  within: In
  trail: Part of
  restricted: Restricted
  embargo: Under embargo until {day}
  noPreview: No preview
  details: Details
  date: Date
  source: Published in
  publisher: Publisher
  contributors: Contributors
  language: Language
  notes: Notes
  rights: Rights
  harvestedFrom: Harvested from
  identifiers: Identifiers
  cite: Cite and export
  links: Links

record:
  untitled: Record {id}
  fullText: Full text
  objects: Files and data

object:
  version: Version {number}
  versions: Versions
  latest: latest
  superseded: This is an earlier version.
  seeLatest: See the latest
  restricted: Access to these files is restricted. Their description is open to all.
  open: Open
  files: Files
  preview: Preview
  previewCut: This is only the beginning. The file has the rest.
  usedBy: Appears in
  page: Page {page}
  parts: Parts
  contents: Contents
  position: '{position} of {count}'
  related: See also
  relations: Relations
  graph: Graph of relations
  this: This
  relationList: As a list ({count})
  moreRelations: The METS export has {count} more.
  moreInfo: All metadata

tombstone:
  record: This record has been withdrawn
  object: This object has been withdrawn
  text: It was here, and is no longer available. Its address will never be given to anything else.
  ask: 'For more, write to'

failure:
  missing:
    title: There is no such page
    text: The address may be mistyped. A search may find what you came for.
  refused:
    title: That could not be done
    text: Nothing was changed.
  failed:
    title: Something went wrong
    text: The fault is on our side. Please try again in a moment.

explore:
  title: Explore OAI-PMH
  lead: Ask what a harvester would ask, and read the answer beside its XML. Here lists come {count} items at a time.
  verbs: Verbs
  send: Send
  response: Answer
  deleted: deleted
  omitted: The XML has {count} more values.
  listSize: '{count} in the whole list'
  tooLarge: This answer is too large to show as a page.
  cut: The XML is cut short here. The link above gives all of it.
  link: { records: List the records, page: Its page, record: GetRecord, formats: Its formats }

admin:
  title: Administration
  token: Token
  tokenHelp: 'It needs the scope admin. This command makes one:'
  wrongToken: That token is unknown or revoked, or lacks the scope admin.
  signIn: Sign in
  signOut: Sign out
  overview: Overview
  sources: Sources
  source: Source
  noSources: No source is configured. Add one under “sources” in the configuration.
  schedule: Schedule
  lastRun: Last run
  nextRun: Next run
  lastSuccess: Last success
  runNow: Run now
  reconvert: Reconvert
  reconversionDue: reconversion due
  reconversionHelp: Some records were made by another converter or filter than today’s. “Reconvert” makes them again from their originals, without the network.
  history: History
  tasks: Tasks
  task: Task {id}
  noTasks: Nothing has run yet.
  what: What
  status: Status
  progress: Progress
  doneOf: { one: '{done} of {count} item', other: '{done} of {count} items' }
  result: Result
  queued: Queued
  started: Started
  finished: Finished
  problems: Problems
  line: line {line}
  cancel: Cancel
  retry: Try again
  refresh: Refresh
  review: Review
  toReview: Go to the review queue
  entry: Entry {id}
  noEntries: Nothing waits for review.
  reason: Reason
  obstacle: 'It cannot be accepted as it is:'
  differences: What accepting it changes
  noDifferences: Nothing. The library holds all of it already.
  retryConversion: 'After a change to the converter or the filter, this command tries again:'
  original: Original
  harvested: harvested {time}
  repaired: The source’s XML or its encoding was faulty. This is the repaired text.
  unreadable: Its metadata cannot be read, so this is the whole record as it came.
  originalCut: 'The text is cut short here. This command prints all of it:'
  accept: Accept
  discard: Discard
  accepted: Entry {id} was accepted.
  discarded: Entry {id} was discarded.
  upload: Upload
  input: Records
  inputHelp: One MARCXML, METS or ISO 2709 file
  files: Files
  filesHelp: Those that the records name
  mode: Mode
  hold: Hold everything for review
  noFetch: Fetch no files, and keep their addresses as links
  send: Upload

mode:
  insert: Add new records, and overwrite nothing
  replace: Replace stored records whole
  insert-or-replace: Replace a stored record, or else add it
  correct: Replace only the fields that are given
  append: Add the given fields
  delete: Remove the given fields

counts:
  created: '{count} created'
  updated: '{count} updated'
  unchanged: '{count} unchanged'
  deleted: '{count} deleted'
  held: '{count} held'
  rejected: '{count} rejected'

# The groups below translate words that come from the data. One that is not listed is shown as it is.

type:
  record: Record
  object: Object
  relation: Relation
  document: Document
  figure: Figure
  dataset: Data set
  software: Software

types:
  record: Records
  document: Documents
  figure: Figures
  dataset: Data sets
  software: Software

status:
  partial: done, with errors

change:
  create: New
  update: Changed
  remove: Removed
