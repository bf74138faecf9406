import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

const ONE_OWNER = "Write and remove the user's files through src/state/tree.ts.";

export default defineConfig(
  { ignores: ['dist', '**/.cert'] },
  js.configs.recommended,
  {
    files: ['**/*.js', '**/*.mjs', '**/*.cjs'],
    languageOptions: {
      globals: { process: 'readonly', console: 'readonly', URL: 'readonly', module: 'readonly' },
    },
  },
  { files: ['**/*.cjs'], languageOptions: { sourceType: 'commonjs' } },
  {
    files: ['**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: { eqeqeq: 'error' },
  },
  {
    files: ['src/**/*.ts', 'plugins/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'no-console': 'error',
    },
  },
  {
    // The other folders write only to a cache, a job's directory or the project's own .cert directory.
    files: ['src/**/*.ts'],
    ignores: [
      'src/{system,state,cache,executors}/**',
      'src/scan/file-index.ts',
      'src/check/results.ts',
      'src/acl2/{saved-image.ts,self-test/run.ts,install/*.ts}',
    ],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^(node:)?fs(/promises)?$',
              allowImportNamePattern: '^(read|open|close|constants|l?stat|Stats|Dirent)',
              message: ONE_OWNER,
            },
            {
              regex: 'system/files',
              importNames: ['writeAtomically', 'writeTemporary', 'removeFile'],
              message: ONE_OWNER,
            },
          ],
        },
      ],
    },
  },
  {
    files: ['plugins/**/*.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '(^|/)(src|dist)(/|$)|^acl2-cert$',
              message: 'Bundled plugins use only the public plugin API, acl2-cert/plugin.',
            },
          ],
        },
      ],
    },
  },
  {
    // Tests carry no annotations, so values there may be untyped.
    files: ['tests/**/*.ts'],
    rules: Object.fromEntries(
      ['argument', 'assignment', 'call', 'member-access', 'return'].map((use) => [
        `@typescript-eslint/no-unsafe-${use}`,
        'off',
      ]),
    ),
  },
);
