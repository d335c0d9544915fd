# The configuration of `sheaf demo`, which fills in the source's address. All its data is invented.

repository:
  name: Sheaf demo library
  namespace: demo.example.org
  adminEmail: library@demo.example.org

# Small pages, so that there are resumption tokens to follow.
oai:
  pageSize: 10

log:
  level: warn

sources:
  preprints:
    prefix: mets
    files: true
    schedule: '* * * * *'

collections:
  physics:
    name: { en: Particle physics, el: Σωματιδιακή φυσική }
    description:
      en: Invented preprints, harvested from the demo's remote library.
      el: Επινοημένες προδημοσιεύσεις από την απομακρυσμένη βιβλιοθήκη της επίδειξης.
    rights: CC0 1.0
    match: { 980$a: HEP }
