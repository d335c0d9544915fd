# Sheaf's defaults. Put the keys that you change in a file of your own, and name it with --config or
# SHEAF_CONFIG. Maps are merged with these and lists replace them. Relative paths start at your file.

# The public address, used in every link. SHEAF_BASE_URL overrides it. Default: the address served on.
# baseUrl: https://library.example.org

repository:
  name: My library
  # Identifiers are oai:NAMESPACE:123. Use a domain that you control, and never change it later.
  namespace: sheaf.example.org
  adminEmail: admin@example.org
  # Base URLs of other repositories, listed by Identify.
  friends: []

oai:
  pageSize: 500
  # Requests that one client may make in a minute before it gets 503 with Retry-After. 0: no limit.
  requestsPerMinute: 0

server:
  # How many reverse proxies stand in front. Above 0, clients are told apart by X-Forwarded-For.
  proxies: 0

upload:
  # Folders that `sheaf upload` may read files from, besides the input file's own.
  allowedRoots: []
  # Origins that may be fetched from although their address is private, such as http://10.0.0.5:8080.
  allowedOrigins: []
  # Tags that `replace` carries over when the input has none of them. INSPIRE uses 084 and 999.
  strongTags: ['964']

moreInfo:
  # These namespaces never leave without a token.
  private: [internal]

limits:
  recordBytes: 33554432 # 32 MiB: one record or METS document
  nesting: 200 # XML elements and MoreInfo values
  fileBytes: 17179869184 # 16 GiB: one file
  unpackedBytes: 1073741824 # 1 GiB: one source archive, unpacked
  redirects: 10
  downloadSeconds: 3600

# JavaScript modules that add to the built-in ones: see docs/plugins.md.
plugins:
  objectTypes: []
  formats: []
  converters: []

tasks:
  # A process that stays silent for this long loses its tasks to another.
  leaseSeconds: 30
  # Days that a finished task is kept.
  keepDays: 90

log:
  level: info

# Where files are kept. Default: the folder `files` in the data folder. See docs/operating.md.
files: {}
#   folder: /srv/shared/sheaf
# or
#   s3:
#     url: https://my-bucket.s3.eu-central-1.amazonaws.com
#     region: eu-central-1
#     prefix: sheaf/
#     accessKeyEnv: AWS_ACCESS_KEY_ID
#     secretKeyEnv: AWS_SECRET_ACCESS_KEY

# When `sheaf serve` checks the store, as in `schedule: "0 3 * * 0"` (cron, UTC). Default: never.
verify: {}

# The remote libraries to harvest: see docs/harvesting.md and config/arxiv-and-publisher.yaml.
sources: {}

# Collections, which are also OAI sets: see docs/collections.md.
collections: {}

# The DataCite account that `sheaf doi` uses: see docs/citing.md.
# doi:
#   url: https://api.test.datacite.org
#   prefix: "10.12345"
#   username: MY.REPOSITORY
#   passwordEnv: DATACITE_PASSWORD
