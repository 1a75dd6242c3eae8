import { expect, test } from '@jest/globals'
import { parse } from 'yaml'
import { projectRoot, read } from '../fixtures.js'

test("Dependabot's group 'bundled' names exactly those of our packages that are in a bundle", () => {
  const licensed = ['dist/licenses.txt', 'dist/cli/licenses.txt'].flatMap((file) =>
    read(projectRoot, file).split(/\r?\n/),
  )
  const { devDependencies } = JSON.parse(read(projectRoot, 'package.json'))
  const { groups } = parse(read(projectRoot, '.github/dependabot.yml')).updates[0]
  expect(groups.bundled.patterns).toEqual(
    Object.keys(devDependencies).filter((name) => licensed.includes(name)),
  )
  expect(groups.bundled.patterns).toContain('simple-git')
})
