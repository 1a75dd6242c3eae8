import { ALL_COMMANDS } from '../commands.js'
import { MAKING, NETWORK, type OptionSpec } from '../spec.js'
import * as value from '../values.js'

/** Reaching the remote, and how long to wait. */
export const ACCESS = {
  persistCredentials: {
    parse: value.boolean,
    default: 'false',
    commands: MAKING,
    side: 'action',
    description:
      "Leave the token or SSH key in git's config until the job ends, so that scripts and later steps can fetch and push.",
  },
  githubServerUrl: {
    parse: value.serverUrl,
    commands: ALL_COMMANDS,
    placeholder: 'url',
    description:
      'The server that has the repository `owner/name`, and to which the token is sent. Default: the server that runs the workflow.',
    help: "The server that has the repository owner/name, and to which the token is sent. Default: the CI job's server, or else github.com.",
  },
  sshKey: {
    parse: value.verbatim,
    commands: ALL_COMMANDS,
    side: 'action',
    secret: true,
    description: 'A private SSH key. With it, a repository given as `owner/name` is fetched over SSH.',
  },
  sshKnownHosts: {
    parse: value.verbatim,
    commands: NETWORK,
    placeholder: 'lines',
    description:
      "SSH host keys to trust, as lines of a `known_hosts` file. The user's own file and github.com's key are always trusted.",
  },
  sshStrict: {
    parse: value.boolean,
    default: 'true',
    commands: NETWORK,
    description: 'Refuse an SSH server whose host key is not known.',
  },
  sshUser: {
    parse: value.matching(/^\w[\w.-]*$/, 'a user name'),
    default: 'git',
    commands: ALL_COMMANDS,
    placeholder: 'user',
    description: 'The user name for SSH, when the repository is given as `owner/name`.',
  },
  allowUnsafePrCheckout: {
    parse: value.boolean,
    default: 'false',
    commands: [...MAKING, 'matrix'],
    description:
      "Allow a fork's code under `pull_request_target` and `workflow_run`, where the job holds your secrets.",
  },
  setSafeDirectory: {
    parse: value.boolean,
    commands: ALL_COMMANDS,
    affects: ['post step'],
    description:
      'Trust a repository that belongs to another user, as in a container job. Default: `true` in CI.',
    help: 'Trust a repository that belongs to another user, as in a container job. On by default in CI.',
  },
  showProgress: {
    parse: value.boolean,
    default: 'true',
    commands: NETWORK,
    description: 'Report progress during long fetches.',
  },
  stallTimeout: {
    parse: value.timeout,
    default: '60s',
    commands: NETWORK,
    placeholder: 'time',
    description: 'Give up a fetch, and try it again, when the server sends nothing for this long.',
  },
  cacheTimeout: {
    parse: value.timeout,
    default: '3m',
    commands: ['create'],
    side: 'action',
    description: 'Give up restoring or saving the cache after this long. The job goes on without it.',
  },
  lockTimeout: {
    parse: value.timeout,
    default: '15m',
    commands: ALL_COMMANDS,
    affects: ['post step', 'guard'],
    placeholder: 'time',
    description: 'How long to wait for another job that is using the same store or repository.',
  },
} satisfies Record<string, OptionSpec>
