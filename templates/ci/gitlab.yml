# Certifies the books. The default branch fills the caches; a merge request only reads them.
.certify:
  #if packaged
  # Debian 12, which packages ACL2 8.5 with its certified books.
  #end
  image: node:22-bookworm
  variables:
    # Where cert is installed from: a git URL, or a tarball in this repository.
    CERT_SOURCE: __SOURCE__
    CERT_CACHE_DIR: $CI_PROJECT_DIR/.ci-cache/cert
    GIT_DEPTH: '0' # for --affected
    PROJECT_DIRECTORY: __PROJECT__
  before_script:
    - mkdir -p .ci-cache/apt/partial
    - echo '*' > .ci-cache/.gitignore
    - git config --global --add safe.directory "$CI_PROJECT_DIR"
    - rm -f /etc/apt/apt.conf.d/docker-clean
    - echo "Dir::Cache::archives \"$CI_PROJECT_DIR/.ci-cache/apt\";" > /etc/apt/apt.conf.d/90cert
    #if pinned
    - apt-get update
    - apt-get install --yes sbcl
    #end
    - cd "$PROJECT_DIRECTORY"
    - npm install --global "${CERT_SOURCE:?set it to a git URL or a tarball of cert}"
    - cert setup
    - apt-get autoclean
  script:
    - cert --keep-going --junit "$CI_PROJECT_DIR/cert-junit.xml" ${CI_MERGE_REQUEST_DIFF_BASE_SHA:+--affected "$CI_MERGE_REQUEST_DIFF_BASE_SHA"}
  after_script:
    - cert cache prune --max-size 2G
  artifacts:
    when: always
    reports:
      junit: cert-junit.xml

certify:
  extends: .certify
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  # Make the variables for writing protected, and scope them to this environment.
  environment:
    name: cert-write
    action: access
  variables:
    CERT_REMOTE_WRITE: 'true'
  cache:
    # Only protected branches can reach this cache, so protect the default branch.
    - key: cert
      paths: &cached
        - .ci-cache/apt/*.deb
        - .ci-cache/cert/entries
        #if pinned
        - .ci-cache/cert/provers
        #end
      when: always
    # A copy for merge requests. Any branch could overwrite it, so this job never reads it.
    - key: cert-copy
      paths: *cached
      unprotect: true
      policy: push
      when: always

certify-merge-request:
  extends: .certify
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  variables:
    CERT_REMOTE_WRITE: 'false'
  cache:
    - key: cert-copy
      paths: *cached
      unprotect: true
      policy: pull
