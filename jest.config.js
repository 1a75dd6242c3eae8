export default {
  testMatch: ['<rootDir>/__tests__/**/*.test.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: {
    '\\.ts$': [
      'ts-jest',
      { useESM: true, diagnostics: false, tsconfig: { rootDir: '.', esModuleInterop: true } },
    ],
  },
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' },
  globalSetup: '<rootDir>/__tests__/support/announce.js',
  modulePathIgnorePatterns: ['<rootDir>/dist'],
  // Only modules that tests import are counted. What runs in the bundle, in another process, is not.
  coveragePathIgnorePatterns: ['/node_modules/', '<rootDir>/__tests__/', '<rootDir>/scripts/'],
  coverageReporters: ['text-summary', 'html'],
  // Some tests only wait, for a stalled server or a lock, so more workers than cores pay off.
  maxWorkers: 4,
  // Starting a process takes several times as long on Windows.
  testTimeout: process.platform === 'win32' ? 360_000 : 120_000,
}
