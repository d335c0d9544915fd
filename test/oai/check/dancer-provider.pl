# Dancer::Plugin::Catmandu::OAI over invented records, on a free loopback port that it prints.
use strict;
use warnings;

# The plug-in needs a store that speaks CQL. This one knows just the clauses that it is sent.
package Catmandu::Store::Invented::Bag;
use Moo;
use Catmandu::Hits;

my @records = map {{
    _id     => $_,
    stamp   => sprintf('2020-01-%02dT12:00:00Z', $_),
    title   => "Invented paper $_",
    set     => $_ % 2 ? 'physics' : 'maths',
    deleted => $_ % 10 == 7,
}} 1 .. 23;

sub id_key { '_id' }
sub get { my (undef, $id) = @_; (grep { $_->{_id} eq $id } @records)[0] }

sub search {
    my (undef, %args) = @_;
    my @found = @records;
    while ($args{cql_query} =~ /(\w+) (exact|>=|<=) "([^"]*)"/g) {
        my ($field, $relation, $value) = ($1, $2, $3);
        my %allowed = (0 => 1, 1 => $relation eq '>=', -1 => $relation eq '<=');
        @found = grep { $allowed{$_->{$field} cmp $value} } @found;
    }
    my ($start, $total) = ($args{start} // 0, scalar @found);
    my @page = splice @found, $start, $args{limit};
    Catmandu::Hits->new(start => $start, limit => $args{limit}, total => $total, hits => \@page);
}

package Catmandu::Store::Invented;
use Moo;
sub bag { Catmandu::Store::Invented::Bag->new }
$INC{'Catmandu/Store/Invented.pm'} = __FILE__;

package main;
use Catmandu;
use Dancer qw(:syntax);
use Dancer::Plugin::Catmandu::OAI;

my $dc = 'http://www.openarchives.org/OAI/2.0/oai_dc';
my $template = <<"XML";
<oai_dc:dc xmlns:oai_dc="$dc/" xmlns:dc="http://purl.org/dc/elements/1.1/"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="$dc/ $dc.xsd">
<dc:title>[% title %]</dc:title><dc:identifier>urn:invented:[% title.remove('\\D') %]</dc:identifier>
</oai_dc:dc>
XML

Catmandu->config({store => {default => {package => 'Invented'}}});
set apphandler => 'Standalone';
set charset    => 'UTF-8';
set logger     => 'null';
oai_provider '/oai',
    store                => 'default',
    datestamp_field      => 'stamp',
    repositoryName       => 'Invented Catmandu',
    adminEmail           => 'oai@invented-library.org',
    repositoryIdentifier => 'invented.example.org',
    delimiter            => ':',
    sampleIdentifier     => 'oai:invented.example.org:1',
    deletedRecord        => 'persistent',
    limit                => 5,
    deleted              => sub { $_[0]{deleted} },
    set_specs_for        => sub { [$_[0]{set}] },
    sets => [map {{setSpec => $_, setName => $_, cql => qq(set exact "$_")}} qw(physics maths)],
    metadata_formats => [{
        metadataPrefix    => 'oai_dc',
        schema            => "$dc.xsd",
        metadataNamespace => "$dc/",
        template          => \$template,
    }];

# Dancer's own server takes the port, and is told to say which one it got.
package Invented::Server;
use Socket;
use parent 'HTTP::Server::Simple::PSGI';

sub print_banner {
    my ($port) = sockaddr_in(getsockname(HTTP::Server::Simple::HTTPDaemon));
    $| = 1;
    print "$port\n";
}

my $server = Invented::Server->new;
$server->port(0);
$server->host('127.0.0.1');
$server->app(Dancer::Handler->psgi_app);
$server->run;
