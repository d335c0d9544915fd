# A nightly harvest of arXiv's high-energy physics and of a publisher. Copy this file, change the
# invented names, and run `sheaf serve --config FILE`. docs/harvesting.md explains every key.

baseUrl: https://library.example.org

repository:
  name: My library
  namespace: library.example.org
  # Sources see this address in the User-Agent.
  adminEmail: admin@example.org

sources:
  arxiv-hep:
    url: https://oaipmh.arxiv.org/oai
    prefix: arXiv
    sets: [physics:hep-th, physics:hep-ph]
    # Without it, the first run fetches these sets from their beginning.
    from: '2026-01-01'
    # Cron, in UTC. arXiv's tokens expire at midnight, so start early in the day.
    schedule: '0 4 * * *'
    delaySeconds: 3
    match: [doi, arxiv]
    # Full texts, and the figures of each paper's TeX source.
    # files: true
    # figures: true

  # An invented publisher. Without a prefix, the richest format that it offers is taken.
  publisher:
    url: https://press.example.org/oai
    schedule: '0 6 * * *'
    # An article joins its preprint.
    match: [doi, arxiv]
    # username: my-library
    # passwordEnv: PUBLISHER_PASSWORD
    # webhook: https://chat.example.org/hooks/harvests
