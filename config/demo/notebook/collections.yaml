# Invented sample data: a library of field notebooks, with their photographs and sound recordings.
collections:
  notebooks:
    name: { en: Field notebooks, el: Σημειωματάρια πεδίου }
    description:
      en: Invented field notebooks, page by page, with their photographs and sound recordings.
      el: Επινοημένα σημειωματάρια πεδίου, σελίδα προς σελίδα, με τις φωτογραφίες και τις ηχογραφήσεις τους.
    rights: { en: Invented sample data. Free to reuse., el: Επινοημένα δείγματα. Ελεύθερη χρήση. }
    templates:
      notebook:
        label: { en: Notebook, el: Σημειωματάριο }
        dcmiType: Text
        fields:
          title: &title { label: { en: Title, el: Τίτλος }, mandatory: true, dc: title }
          summary: { label: { en: Summary, el: Περίληψη }, dc: description }
          place:
            &place {
              label: { en: Place, el: Τόπος },
              mandatory: true,
              inherited: true,
              dc: coverage,
            }
          date: &date { label: { en: Date, el: Ημερομηνία }, inherited: true, dc: date }
          language: { label: { en: Languages, el: Γλώσσες }, repeatable: true, dc: language }
          internal.shelf: { label: { en: Shelf mark, el: Ταξιθετικό σύμβολο } }
        files: { cover: { formats: [svg, png, jpg] } }
        views: [image, contents]
      chapter:
        label: { en: Chapter, el: Κεφάλαιο }
        dcmiType: Text
        fields: { title: *title, place: *place, date: *date }
        relations: { is_part_of: notebook }
        views: [contents]
      page:
        label: { en: Page, el: Σελίδα }
        dcmiType: StillImage
        fields:
          title: *title
          transcript: { label: { en: Transcript, el: Μεταγραφή }, dc: description }
          species: &species { label: { en: Species, el: Είδη }, repeatable: true, dc: subject }
          place: *place
          date: *date
        files: { scan: { formats: [svg, png, jpg], mandatory: true } }
        relations: { is_part_of: chapter }
        views: [image, contents]
      figure:
        label: { en: Photograph, el: Φωτογραφία }
        fields: { title: *title, place: *place, date: *date }
        files: { image: { formats: [jpg, png], mandatory: true } }
        relations: { illustrates: page }
        views: [image, relations]
      recording:
        label: { en: Sound recording, el: Ηχογράφηση }
        dcmiType: Sound
        fields: { title: *title, species: *species, place: *place, date: *date }
        files: { sound: { formats: [wav, mp3, flac], mandatory: true } }
        relations: { illustrates: page }
        views: [audio, relations]

  # It inherits the description, the rights and the templates.
  notebooks:islands:
    name: { en: Island notebooks, el: Νησιωτικά σημειωματάρια }
