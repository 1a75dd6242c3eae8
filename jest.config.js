const inTests = (globs) => globs.map((glob) => `<rootDir>/__tests__/${glob}.test.ts`)

/** They need no bundle. */
const QUICK = ['decisions/*', 'project/dependabot', 'project/docs', 'project/structure']

/** Between them, these run every command through the bundle. */
const EVERYDAY = [
  'action/create',
  'action/post',
  'backup/backup-log',
  'backup/restore',
  'checkout/checkout-action',
  'cleanup/prune',
  'cli/everyday',
  'cli/inputs',
  'cli/manage',
  'compare/compare',
  'guard/guard-program',
  'matrix/gather',
  'project/formats',
  'project/tutorial',
]

function tier(displayName, globs, without = []) {
  return {
    displayName,
    testMatch: inTests(globs),
    testPathIgnorePatterns: without.map((glob) => `/__tests__/${glob.replace('*', '.*')}\\.test\\.ts$`),
    extensionsToTreatAsEsm: ['.ts'],
    transform: {
      '\\.ts$': [
        'ts-jest',
        { useESM: true, diagnostics: false, tsconfig: { rootDir: '.', esModuleInterop: true } },
      ],
    },
    moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
    modulePathIgnorePatterns: ['<rootDir>/dist'],
    // Only modules that tests import are counted. What runs in the bundle, in another process, is not.
    coveragePathIgnorePatterns: ['/node_modules/', '<rootDir>/__tests__/', '<rootDir>/scripts/'],
  }
}

export default {
  projects: [
    tier('quick', QUICK),
    tier('everyday', EVERYDAY),
    tier('long', ['**/*'], [...QUICK, ...EVERYDAY]),
  ],
  globalSetup: '<rootDir>/__tests__/support/announce.js',
  coverageReporters: ['text-summary', 'html'],
  // Some tests only wait, for a stalled server or a lock, so more workers than cores pay off.
  maxWorkers: 4,
  // Starting a process takes several times as long on Windows.
  testTimeout: process.platform === 'win32' ? 360_000 : 120_000,
}
