# Reads a JSON list of [file or XML, XPath], and prints for each the exclusive canonical XML of the
# nodes that it selects, or null when it is not well-formed. This is `xmllint --exc-c14n`, for a part.
use strict;
use JSON::PP;
use XML::LibXML;

my $json = JSON::PP->new->utf8;
my @answers;
for my $question (@{ $json->decode(do { local $/; <STDIN> }) }) {
  my ($input, $path) = @$question;
  my $document = eval { XML::LibXML->load_xml(($input =~ /^</ ? 'string' : 'location') => $input, no_network => 1) };
  push @answers, $document && [ map { $_->toStringEC14N(1) } $document->findnodes($path) ];
}
print $json->encode(\@answers);
