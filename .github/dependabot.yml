version: 2
updates:
  - package-ecosystem: npm
    directory: /
    schedule:
      interval: weekly
    groups:
      # These are in dist/, so their update needs `npm run bundle`. A package joins the first group that it matches.
      bundled:
        patterns:
          - '@actions/artifact'
          - '@actions/cache'
          - '@actions/core'
          - '@actions/exec'
          - '@actions/http-client'
          - '@renovatebot/pep440'
          - crc-32
          - fastest-levenshtein
          - http-proxy-agent
          - https-proxy-agent
          - ignore
          - picomatch
          - sax
          - semver
          - simple-git
          - yauzl
          - yazl
      tools:
        patterns: ['*']
    ignore:
      # ncc does not build with TypeScript 7, and the others must keep to Node 20.
      - dependency-name: typescript
        update-types: [version-update:semver-major]
      - dependency-name: '@types/node'
        update-types: [version-update:semver-major]
      - dependency-name: fast-check
        update-types: [version-update:semver-major]
  - package-ecosystem: github-actions
    directory: /
    schedule:
      interval: weekly
