<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented data. A notebook of two chapters and six pages, a photograph and a recording.
     The chapters and pages are in the collection because the notebook is. -->
<mets xmlns:xlink="http://www.w3.org/1999/xlink">
  <dmdSec id="about-anemonisi"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{
    "collections": {"notebooks:islands": true},
    "fields": {"title": {"en": "A week on Anemonisi", "el": "Μια εβδομάδα στο Ανεμονήσι"},
      "summary": {"en": "An invented notebook of the plants and shore life of an invented Aegean island.", "el": "Επινοημένο σημειωματάριο για τα φυτά και τη ζωή της ακτής ενός επινοημένου νησιού του Αιγαίου."},
      "place": {"en": "Anemonisi (invented)", "el": "Ανεμονήσι (επινοημένο)"},
      "date": "1962-04",
      "language": ["en", "el"]},
    "internal": {"shelf": "Cabinet 3, box 12"}
  }</xmlData></mdWrap></dmdSec>
  <dmdSec id="about-hillside"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{
    "fields": {"title": {"en": "The hillside", "el": "Η πλαγιά"}}
  }</xmlData></mdWrap></dmdSec>
  <dmdSec id="about-shore"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{
    "fields": {"title": {"en": "The shore", "el": "Η ακτή"},
      "place": {"en": "The cove, Anemonisi (invented)", "el": "Ο όρμος, Ανεμονήσι (επινοημένο)"}}
  }</xmlData></mdWrap></dmdSec>
  <dmdSec id="about-page-1"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{
    "fields": {"title": {"en": "Map of the island", "el": "Χάρτης του νησιού"},
      "transcript": {"en": "Landed at the cove at dawn. One path climbs past the olives to the top.", "el": "Φτάσαμε στον όρμο την αυγή. Ένα μονοπάτι ανεβαίνει από τις ελιές ως την κορυφή."},
      "date": "1962-04-16"}
  }</xmlData></mdWrap></dmdSec>
  <dmdSec id="about-page-2"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{
    "fields": {"title": {"en": "Olive branch", "el": "Κλαδί ελιάς"},
      "transcript": {"en": "Old trees on the terraces, bent by the north wind. A few fruits still hang from the winter.", "el": "Γέρικα δέντρα στις πεζούλες, γερμένα από τον βοριά. Λίγοι καρποί κρέμονται ακόμη από τον χειμώνα."},
      "species": ["Olea europaea"],
      "date": "1962-04-17"}
  }</xmlData></mdWrap></dmdSec>
  <dmdSec id="about-page-3"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{
    "fields": {"title": {"en": "Poppy", "el": "Παπαρούνα"},
      "transcript": {"en": "The whole slope is red. Four petals, each with a black spot; they fall by evening.", "el": "Όλη η πλαγιά είναι κόκκινη. Τέσσερα πέταλα με μαύρη κηλίδα· πέφτουν ως το βράδυ."},
      "species": ["Papaver rhoeas"],
      "date": "1962-04-18"}
  }</xmlData></mdWrap></dmdSec>
  <dmdSec id="about-page-4"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{
    "fields": {"title": {"en": "Scallop shell", "el": "Χτένι"},
      "transcript": {"en": "Washed up after the storm. Fifteen ribs, with bands the colour of brick.", "el": "Το έβγαλε η θάλασσα μετά τη φουρτούνα. Δεκαπέντε ραβδώσεις, με κεραμιδί ζώνες."},
      "species": ["Pecten jacobaeus"],
      "date": "1962-04-20"}
  }</xmlData></mdWrap></dmdSec>
  <dmdSec id="about-page-5"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{
    "fields": {"title": {"en": "Sea urchin", "el": "Αχινός"},
      "transcript": {"en": "In every rock pool. Drawn from above, with the upper spines left out to show the shell.", "el": "Σε κάθε λακκούβα των βράχων. Σχέδιο από ψηλά, χωρίς τα επάνω αγκάθια, για να φανεί το κέλυφος."},
      "species": ["Paracentrotus lividus"],
      "date": "1962-04-21"}
  }</xmlData></mdWrap></dmdSec>
  <dmdSec id="about-page-6"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{
    "fields": {"title": {"en": "Kentish plover", "el": "Θαλασσοσφυριχτής"},
      "transcript": {"en": "A pair runs along the edge of the water. Three rising whistles, then a trill.", "el": "Ένα ζευγάρι τρέχει στην άκρη του νερού. Τρία σφυρίγματα που ανεβαίνουν, μετά μια τρίλια."},
      "species": ["Charadrius alexandrinus"],
      "date": "1962-04-22"}
  }</xmlData></mdWrap></dmdSec>
  <dmdSec id="about-cove"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{
    "collections": {"notebooks:islands": true},
    "fields": {"title": {"en": "The cove at dawn (an invented picture)", "el": "Ο όρμος την αυγή (επινοημένη εικόνα)"},
      "place": {"en": "The cove, Anemonisi (invented)", "el": "Ο όρμος, Ανεμονήσι (επινοημένο)"},
      "date": "1962-04-16"}
  }</xmlData></mdWrap></dmdSec>
  <dmdSec id="about-plover"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{
    "collections": {"notebooks:islands": true},
    "fields": {"title": {"en": "The plover's call (synthesised)", "el": "Η φωνή του θαλασσοσφυριχτή (συνθετικός ήχος)"},
      "species": ["Charadrius alexandrinus"],
      "place": {"en": "The cove, Anemonisi (invented)", "el": "Ο όρμος, Ανεμονήσι (επινοημένο)"},
      "date": "1962-04-22"}
  }</xmlData></mdWrap></dmdSec>
  <dmdSec id="order-1"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{"part": {"order": 1}}</xmlData></mdWrap></dmdSec>
  <dmdSec id="order-2"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{"part": {"order": 2}}</xmlData></mdWrap></dmdSec>
  <dmdSec id="order-3"><mdWrap mdtype="OTHER" othermdtype="MoreInfo"><xmlData>{"part": {"order": 3}}</xmlData></mdWrap></dmdSec>
  <fileSec><fileGrp>
    <file id="file-anemonisi"><FLocat xlink:href="cover.svg"/></file>
    <file id="file-page-1"><FLocat xlink:href="page-1.svg"/></file>
    <file id="file-page-2"><FLocat xlink:href="page-2.svg"/></file>
    <file id="file-page-3"><FLocat xlink:href="page-3.svg"/></file>
    <file id="file-page-4"><FLocat xlink:href="page-4.svg"/></file>
    <file id="file-page-5"><FLocat xlink:href="page-5.svg"/></file>
    <file id="file-page-6"><FLocat xlink:href="page-6.svg"/></file>
    <file id="file-cove"><FLocat xlink:href="cove.jpg"/></file>
    <file id="file-plover"><FLocat xlink:href="plover.wav"/></file>
  </fileGrp></fileSec>
  <structMap>
    <div type="BibObject" id="tmp:anemonisi" objectType="notebook" label="anemonisi" dmid="about-anemonisi"><fptr fileid="file-anemonisi"/></div>
    <div type="BibObject" id="tmp:hillside" objectType="chapter" label="hillside" dmid="about-hillside"><div type="version"/></div>
    <div type="BibObject" id="tmp:shore" objectType="chapter" label="shore" dmid="about-shore"><div type="version"/></div>
    <div type="BibObject" id="tmp:page-1" objectType="page" label="page-1" dmid="about-page-1"><fptr fileid="file-page-1"/></div>
    <div type="BibObject" id="tmp:page-2" objectType="page" label="page-2" dmid="about-page-2"><fptr fileid="file-page-2"/></div>
    <div type="BibObject" id="tmp:page-3" objectType="page" label="page-3" dmid="about-page-3"><fptr fileid="file-page-3"/></div>
    <div type="BibObject" id="tmp:page-4" objectType="page" label="page-4" dmid="about-page-4"><fptr fileid="file-page-4"/></div>
    <div type="BibObject" id="tmp:page-5" objectType="page" label="page-5" dmid="about-page-5"><fptr fileid="file-page-5"/></div>
    <div type="BibObject" id="tmp:page-6" objectType="page" label="page-6" dmid="about-page-6"><fptr fileid="file-page-6"/></div>
    <div type="BibObject" id="tmp:cove" objectType="figure" label="cove" dmid="about-cove"><fptr fileid="file-cove"/></div>
    <div type="BibObject" id="tmp:plover" objectType="recording" label="plover" dmid="about-plover"><fptr fileid="file-plover"/></div>
    <structLink xlink:from="tmp:hillside" xlink:arcrole="is_part_of" xlink:to="tmp:anemonisi" dmid="order-1"/>
    <structLink xlink:from="tmp:shore" xlink:arcrole="is_part_of" xlink:to="tmp:anemonisi" dmid="order-2"/>
    <structLink xlink:from="tmp:page-1" xlink:arcrole="is_part_of" xlink:to="tmp:hillside" dmid="order-1"/>
    <structLink xlink:from="tmp:page-2" xlink:arcrole="is_part_of" xlink:to="tmp:hillside" dmid="order-2"/>
    <structLink xlink:from="tmp:page-3" xlink:arcrole="is_part_of" xlink:to="tmp:hillside" dmid="order-3"/>
    <structLink xlink:from="tmp:page-4" xlink:arcrole="is_part_of" xlink:to="tmp:shore" dmid="order-1"/>
    <structLink xlink:from="tmp:page-5" xlink:arcrole="is_part_of" xlink:to="tmp:shore" dmid="order-2"/>
    <structLink xlink:from="tmp:page-6" xlink:arcrole="is_part_of" xlink:to="tmp:shore" dmid="order-3"/>
    <structLink xlink:from="tmp:cove" xlink:arcrole="illustrates" xlink:to="tmp:page-1"/>
    <structLink xlink:from="tmp:plover" xlink:arcrole="illustrates" xlink:to="tmp:page-6"/>
  </structMap>
</mets>
