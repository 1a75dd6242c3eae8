import type { BytePath } from '../system/fs/byte-path.js'

/*
 * The names of files that hold credentials, in any folder and in any case. To add one, add a line to
 * CREDENTIAL_FILES. `*` stands for any text within a name, and `{a,b}` for either word.
 */

/** What login actions and tools write. A `.pem` is as often a public certificate, so its content decides. */
const CREDENTIAL_FILES = [
  '*.env', // dotenv and Docker Compose
  '.env.*', // dotenv, `vercel pull`
  '.dev.vars{,.*}', // Wrangler
  '.secrets', // act
  '*.{key,p12,pfx,ppk,jks,keystore}',
  'id_{rsa,dsa,ecdsa,ed25519}{,_sk}',
  'secring.gpg',
  'gha-creds-*.json', // google-github-actions/auth
  '{,*-,*_}credentials.json', // gcloud and Google's client libraries
  'client_secret{,_*}.json',
  'gha-kubeconfig-*', // google-github-actions/get-gke-credentials
  '{,*.,*-}kubeconfig{,.yaml,.yml,.json,.conf}',
  '.kube/config',
  '*.tfstate{,.backup,.*.backup}',
  '{,*.}tfplan{,.json}', // A saved Terraform plan holds the state.
  '{.terraformrc,terraform.rc,credentials.tfrc.json}',
  '.npmrc',
  '.pypirc',
  '{.dockercfg,.dockerconfigjson,.docker/config.json,containers/auth.json}',
  '.{aws,gem,cargo}/credentials{,.toml}',
  '.m2/settings{,-security}.xml',
  '.gradle/gradle.properties',
  '{key,keystore,signing}.properties', // Android signing
  '.azure/{accessTokens,msal_token_cache,service_principal_entries}.json',
  '{.,_}netrc',
  '.git-credentials',
  '.pgpass',
  '.htpasswd',
  '.s3cfg',
  '.vault-token',
  '.vault{-,_}pass{,word}{,.txt}', // Ansible
]

/** Those of the above that are templates, public keys or source code. */
const EXCEPTIONS = [
  '{,*.,*-,*_}{example,sample,template,default,defaults}.env',
  '{.env,.dev.vars}{,.*}.{example,sample,template,tpl,dist,defaults,schema,md,js,cjs,mjs,ts}',
  '{,*.,*-,*_}{pub,public,pubkey}.key',
]

/** These are ordinary files when committed. One that a person has git ignore is likely to hold a password. */
const PRIVATE_WHEN_IGNORED = [
  '.env*',
  '*.{pem,p8,gpg,kdbx,ovpn,tfvars,tfvars.json}',
  '{,*.,*-,*_}{secret,credential}{,s}{,.json,.yaml,.yml,.toml,.ini,.txt,.properties,.conf,.xml,.php,.py,.sh}',
  '{,.}{secret,secrets,credentials}/{,*/}*',
  '{gradle,local}.properties',
  '{local.settings.json,local_settings.py,wp-config.php,database.yml}',
  '{auth,token}.json',
  '{.yarnrc.yml,nuget.config,.bundle/config,.sentryclirc}',
]

const SYNTAX: Record<string, string> = { '.': '\\.', '*': '[^/]*', '{': '(?:', ',': '|', '}': ')' }

function anyOf(names: string[]): RegExp {
  const patterns = names.map((name) => name.replace(/[.*{,}]/g, (sign) => SYNTAX[sign] ?? sign))
  return new RegExp(`(?:^|/)(?:${patterns.join('|')})$`, 'i')
}

const credentialFile = anyOf(CREDENTIAL_FILES)
const exception = anyOf(EXCEPTIONS)
const privateWhenIgnored = anyOf(PRIVATE_WHEN_IGNORED)

export function isCredentialFile(path: BytePath): boolean {
  return credentialFile.test(path) && !exception.test(path)
}

/** An `.npmrc` that someone has added to git is usually plain settings, so there its content decides. */
export function isCredentialWhenAdded(path: BytePath): boolean {
  return isCredentialFile(path) && !path.endsWith('.npmrc')
}

export function isPrivateWhenIgnored(path: BytePath): boolean {
  return privateWhenIgnored.test(path)
}
