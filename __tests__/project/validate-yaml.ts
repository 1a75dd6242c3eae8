import { convertWorkflowTemplate, NoOperationTraceWriter, parseWorkflow } from '@actions/workflow-parser'
import { parseAction } from '@actions/workflow-parser/actions/action-parser'
import { text } from 'node:stream/consumers'

/* Runs under tsx: GitHub's parser imports JSON in a way that only a bundler's loader accepts. */

const files = JSON.parse(await text(process.stdin))
const problems = []
for (const file of files) {
  const isAction = file.name.endsWith('action.yml')
  const { context, value } = (isAction ? parseAction : parseWorkflow)(file, new NoOperationTraceWriter())
  if (value && !isAction) await convertWorkflowTemplate(context, value)
  problems.push(...context.errors.getErrors().map((error) => error.message))
}
console.log(JSON.stringify(problems))
