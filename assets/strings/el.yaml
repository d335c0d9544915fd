language: Ελληνικά

site:
  skip: Μετάβαση στο περιεχόμενο
  navigation: Κύρια πλοήγηση
  search: Αναζήτηση
  explore: OAI-PMH
  servedBy: Λειτουργεί με το Sheaf
  contact: Επικοινωνία
  seeAll: Προβολή όλων
  pages: Σελίδες
  previous: Προηγούμενο
  next: Επόμενο

home:
  lead: Δημοσιεύσεις, μαζί με τα σχήματα, τα δεδομένα και το λογισμικό τους. Βρείτε, δείτε και παραπέμψτε στο καθένα ξεχωριστά.
  figures: Νέα σχήματα
  records: Νέες εγγραφές
  collections: Συλλογές
  empty: Η βιβλιοθήκη είναι ακόμη άδεια. Με αυτές τις εντολές προσθέτετε υλικό.
  harvest: Για συγκομιδή
  harvestText: Όλες οι εγγραφές και τα αντικείμενα διατίθενται μέσω OAI-PMH.
  tryIt: Δοκιμάστε το εδώ

search:
  title: Αναζήτηση
  titleFor: 'Αναζήτηση: {query}'
  hint: Τίτλοι, συγγραφείς, λεζάντες
  button: Αναζήτηση
  allCollections: Όλες οι συλλογές
  allTypes: Όλα
  byType: Φίλτρο τύπου
  results: { one: '{shown} αποτέλεσμα', other: '{shown} αποτελέσματα' }
  page: Σελίδα {count}
  nothing: Δεν βρέθηκε τίποτα
  advice: Κάθε αποτέλεσμα πρέπει να περιέχει όλες τις λέξεις σας. Δοκιμάστε λιγότερες ή συντομότερες, ή αφαιρέστε ένα φίλτρο.

collection:
  kind: Συλλογή
  search: Αναζήτηση στη συλλογή
  children: Υποσυλλογές
  set: Σύνολο OAI-PMH
  empty: Η συλλογή είναι ακόμη άδεια.

item:
  andOthers: '{names} κ.ά.'
  allAuthors: Και οι {count} συγγραφείς
  figureNumber: Σχήμα {number}
  within: Στο
  trail: Ανήκει σε
  restricted: Περιορισμένη πρόσβαση
  embargo: Διαθέσιμο από {day}
  noPreview: Χωρίς προεπισκόπηση
  details: Στοιχεία
  date: Ημερομηνία
  source: Δημοσιεύθηκε σε
  publisher: Εκδότης
  contributors: Συντελεστές
  language: Γλώσσα
  notes: Σημειώσεις
  rights: Δικαιώματα
  harvestedFrom: Συγκομιδή από
  identifiers: Αναγνωριστικά
  cite: Παραπομπή και εξαγωγή
  links: Σύνδεσμοι

record:
  untitled: Εγγραφή {id}
  fullText: Πλήρες κείμενο
  objects: Αρχεία και δεδομένα

object:
  version: Έκδοση {number}
  versions: Εκδόσεις
  latest: τελευταία
  superseded: Αυτή είναι παλαιότερη έκδοση.
  seeLatest: Δείτε την τελευταία
  restricted: Η πρόσβαση στα αρχεία είναι περιορισμένη. Η περιγραφή τους είναι ανοικτή σε όλους.
  open: Άνοιγμα
  files: Αρχεία
  preview: Προεπισκόπηση
  previewCut: Εμφανίζεται μόνο η αρχή. Η συνέχεια βρίσκεται στο αρχείο.
  usedBy: Εμφανίζεται σε
  page: Σελίδα {page}
  parts: Μέρη
  contents: Περιεχόμενα
  position: '{position} από {count}'
  related: Δείτε επίσης
  relations: Σχέσεις
  graph: Γράφος σχέσεων
  this: Το παρόν
  relationList: Σε λίστα ({count})
  moreRelations: Η εξαγωγή METS περιέχει {count} ακόμη.
  moreInfo: Όλα τα μεταδεδομένα

tombstone:
  record: Η εγγραφή έχει αποσυρθεί
  object: Το αντικείμενο έχει αποσυρθεί
  text: Υπήρχε εδώ, αλλά δεν διατίθεται πλέον. Η διεύθυνση αυτή δεν θα δοθεί ποτέ σε κάτι άλλο.
  ask: Για περισσότερα, γράψτε στο

failure:
  missing:
    title: Η σελίδα δεν υπάρχει
    text: Ίσως η διεύθυνση γράφτηκε λάθος. Δοκιμάστε την αναζήτηση.
  refused:
    title: Η ενέργεια δεν έγινε
    text: Δεν άλλαξε τίποτα.
  failed:
    title: Κάτι πήγε στραβά
    text: Το σφάλμα είναι δικό μας. Δοκιμάστε ξανά σε λίγο.

explore:
  title: Εξερεύνηση του OAI-PMH
  lead: Ρωτήστε ό,τι θα ρωτούσε ένα πρόγραμμα συγκομιδής και διαβάστε την απάντηση δίπλα στην XML της. Εδώ οι λίστες έρχονται ανά {count} τεκμήρια.
  verbs: Ρήματα
  send: Αποστολή
  response: Απάντηση
  deleted: διαγραμμένο
  omitted: Η XML περιέχει {count} τιμές ακόμη.
  listSize: '{count} σε όλη τη λίστα'
  tooLarge: Η απάντηση είναι πολύ μεγάλη για να εμφανιστεί ως σελίδα.
  cut: Η XML διακόπτεται εδώ. Ο παραπάνω σύνδεσμος τη δίνει ολόκληρη.
  link: { records: Λίστα εγγραφών, page: Η σελίδα του, record: GetRecord, formats: Οι μορφές του }

admin:
  title: Διαχείριση
  token: Διακριτικό πρόσβασης
  tokenHelp: 'Χρειάζεται το δικαίωμα admin. Δημιουργείται με την εντολή:'
  wrongToken: Το διακριτικό είναι άγνωστο, έχει ανακληθεί ή δεν έχει το δικαίωμα admin.
  signIn: Σύνδεση
  signOut: Αποσύνδεση
  overview: Επισκόπηση
  sources: Πηγές
  source: Πηγή
  noSources: Δεν έχει οριστεί καμία πηγή. Προσθέστε μία στο «sources» των ρυθμίσεων.
  schedule: Πρόγραμμα
  lastRun: Τελευταία εκτέλεση
  nextRun: Επόμενη εκτέλεση
  lastSuccess: Τελευταία επιτυχία
  runNow: Εκτέλεση τώρα
  reconvert: Νέα μετατροπή
  reconversionDue: χρειάζεται νέα μετατροπή
  reconversionHelp: Ορισμένες εγγραφές προέκυψαν από διαφορετικό μετατροπέα ή φίλτρο από τα σημερινά. Η «Νέα μετατροπή» τις παράγει ξανά από τα πρωτότυπά τους, χωρίς χρήση του δικτύου.
  history: Ιστορικό
  tasks: Εργασίες
  task: Εργασία {id}
  noTasks: Δεν έχει εκτελεστεί τίποτα ακόμη.
  what: Περιγραφή
  status: Κατάσταση
  progress: Πρόοδος
  doneOf: { one: '{done} από {count} τεκμήριο', other: '{done} από {count} τεκμήρια' }
  result: Αποτέλεσμα
  queued: Υποβολή
  started: Έναρξη
  finished: Λήξη
  problems: Προβλήματα
  line: γραμμή {line}
  cancel: Ακύρωση
  retry: Νέα προσπάθεια
  refresh: Ανανέωση
  review: Έλεγχος
  toReview: Μετάβαση στην ουρά ελέγχου
  entry: Καταχώριση {id}
  noEntries: Τίποτα δεν περιμένει έλεγχο.
  reason: Αιτία
  obstacle: 'Δεν μπορεί να γίνει δεκτή ως έχει:'
  differences: Τι αλλάζει με την αποδοχή
  noDifferences: Τίποτα. Η βιβλιοθήκη τα περιέχει ήδη όλα.
  retryConversion: 'Μετά από αλλαγή στον μετατροπέα ή στο φίλτρο, αυτή η εντολή προσπαθεί ξανά:'
  original: Πρωτότυπο
  harvested: συγκομιδή {time}
  repaired: Το XML της πηγής ή η κωδικοποίησή του είχε σφάλματα. Αυτό είναι το διορθωμένο κείμενο.
  unreadable: Τα μεταδεδομένα δεν διαβάζονται, γι’ αυτό εμφανίζεται ολόκληρη η εγγραφή όπως ήρθε.
  originalCut: 'Το κείμενο κόβεται εδώ. Αυτή η εντολή το εμφανίζει ολόκληρο:'
  accept: Αποδοχή
  discard: Απόρριψη
  accepted: Η καταχώριση {id} έγινε δεκτή.
  discarded: Η καταχώριση {id} απορρίφθηκε.
  upload: Μεταφόρτωση
  input: Εγγραφές
  inputHelp: Ένα αρχείο MARCXML, METS ή ISO 2709
  files: Αρχεία
  filesHelp: Όσα αναφέρονται στις εγγραφές
  mode: Τρόπος
  hold: Να κρατηθούν όλα για έλεγχο
  noFetch: Να μη ληφθούν αρχεία· οι διευθύνσεις τους μένουν ως σύνδεσμοι
  send: Μεταφόρτωση

mode:
  insert: Προσθέτει νέες εγγραφές, χωρίς καμία αντικατάσταση
  replace: Αντικαθιστά ολόκληρες τις αποθηκευμένες εγγραφές
  insert-or-replace: Αντικαθιστά την εγγραφή αν υπάρχει, αλλιώς την προσθέτει
  correct: Αντικαθιστά μόνο τα πεδία που δίνονται
  append: Προσθέτει τα πεδία που δίνονται
  delete: Αφαιρεί τα πεδία που δίνονται

counts:
  created: { one: '{count} νέο', other: '{count} νέα' }
  updated: { one: '{count} ενημερώθηκε', other: '{count} ενημερώθηκαν' }
  unchanged: { one: '{count} αμετάβλητο', other: '{count} αμετάβλητα' }
  deleted: { one: '{count} διαγράφηκε', other: '{count} διαγράφηκαν' }
  held: '{count} σε αναμονή'
  rejected: { one: '{count} απορρίφθηκε', other: '{count} απορρίφθηκαν' }

type:
  record: Εγγραφή
  object: Αντικείμενο
  relation: Σχέση
  document: Έγγραφο
  figure: Σχήμα
  dataset: Σύνολο δεδομένων
  software: Λογισμικό

types:
  record: Εγγραφές
  document: Έγγραφα
  figure: Σχήματα
  dataset: Σύνολα δεδομένων
  software: Λογισμικό

status:
  queued: σε αναμονή
  running: εκτελείται
  done: ολοκληρώθηκε
  partial: ολοκληρώθηκε με σφάλματα
  failed: απέτυχε
  cancelled: ακυρώθηκε
  held: κρατήθηκε
  refused: δεν έγινε δεκτή
  stale: παρωχημένη
  error: σφάλμα
  warning: προειδοποίηση

taskKind:
  upload: μεταφόρτωση
  harvest: συγκομιδή
  reconvert: νέα μετατροπή
  download: λήψη αρχείων
  reindex: αναδόμηση ευρετηρίου
  verify: επαλήθευση
  callback: ειδοποίηση

change:
  create: Δημιουργία
  update: Ενημέρωση
  remove: Αφαίρεση

relation:
  is_extracted_from: έχει εξαχθεί από
  is_derived_from: προέρχεται από
  is_subfigure_of: είναι υποσχήμα σε
  is_part_of: ανήκει σε
  is_supplement_to: συμπληρώνει
  is_same_as: ταυτίζεται με
  illustrates: εικονογραφεί
  references: παραπέμπει σε

fact:
  Kind: Είδος
  Axes: Άξονες
  Columns: Στήλες
  Units: Μονάδες
  Rows: Γραμμές
  Pages: Σελίδες
  Language: Γλώσσα
  Licence: Άδεια
  Repository: Αποθετήριο
  Release: Έκδοση
