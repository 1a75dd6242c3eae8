import js from '@eslint/js'
import globals from 'globals'
import typescript from 'typescript-eslint'

// Imports point down this list only. The two sides share the top rank and never import each other.
const layers = [
  'action',
  'cli',
  'commands',
  'options',
  'report',
  'repair',
  'guard',
  'worktree',
  'backup',
  'repository',
  'store',
  'job',
  'remote',
  'git',
  'system',
]

const importDirection = layers.map((layer, rank) => ({
  files: [`src/${layer}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: (layer === 'action' ? ['cli'] : layers.slice(0, rank)).map((above) => ({
          regex: `^(\\.\\./)+${above}/`,
          message: `src/${layer} may not import src/${above}: see docs/architecture.md.`,
        })),
      },
    ],
  },
}))

export default typescript.config(
  { ignores: ['dist', 'lib', 'coverage'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      'no-control-regex': 'off',
      'no-nested-ternary': 'error',
      'no-sequences': ['error', { allowInParentheses: false }],
      'no-useless-rename': 'error',
      'object-shorthand': ['error', 'properties'],
    },
  },
  {
    files: ['src/**/*.ts', 'scripts/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/consistent-type-imports': [
        'error',
        { fixStyle: 'inline-type-imports', disallowTypeAnnotations: false },
      ],
      '@typescript-eslint/no-import-type-side-effects': 'error',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
  {
    files: ['src/**'],
    rules: {
      'no-restricted-properties': [
        'error',
        ...['rm', 'rmSync'].map((property) => ({
          property,
          message: 'It deletes through mounts. Use deleteTree, removeFolder or erase.',
        })),
      ],
    },
  },
  importDirection,
)
