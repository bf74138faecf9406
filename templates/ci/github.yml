# Certifies the books. A push fills the caches; a pull request only reads them.
name: cert

on:
  push:
    branches: [main, master]
  pull_request:

permissions:
  contents: read

jobs:
  certify:
    runs-on: ubuntu-latest
    #if packaged
    # Debian 12, which packages ACL2 8.5 with its certified books.
    container: node:22-bookworm
    #end
    # In the repository's settings, limit cert-write to the main branch, and keep the secrets for writing only there.
    environment: ${{ github.event_name == 'push' && 'cert-write' || 'cert-read' }}
    defaults:
      run:
        working-directory: __PROJECT__
    env:
      # Where cert is installed from: a git URL, or a tarball in this repository.
      CERT_SOURCE: __SOURCE__
      CERT_CACHE_DIR: /tmp/cert-cache
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
          fetch-depth: 0 # for --affected

      #if packaged
      - name: Let git read a checkout that another user owns
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"

      - name: Find the prover's packages
        id: packages
        run: |
          rm -f /etc/apt/apt.conf.d/docker-clean
          apt-get update
          echo "key=acl2-packages-$(apt-cache show acl2 acl2-books | sha256sum | cut -c1-16)" >> "$GITHUB_OUTPUT"
          echo "path=/var/cache/apt/archives/*.deb" >> "$GITHUB_OUTPUT"
      #end
      #if pinned
      - uses: actions/setup-node@v7
        with:
          node-version: 22
          package-manager-cache: false

      - name: Install the Lisp
        id: packages
        run: |
          sudo apt-get update
          sudo apt-get install --yes sbcl
          pin=$(cat "$(command -v sbcl)" cert.config.yaml cert.lock 2> /dev/null | sha256sum | cut -c1-16)
          echo "key=acl2-prover-$pin" >> "$GITHUB_OUTPUT"
          echo "path=$CERT_CACHE_DIR/provers" >> "$GITHUB_OUTPUT"
      #end

      - name: Restore the prover
        id: restored
        uses: actions/cache/restore@v5
        with:
          path: ${{ steps.packages.outputs.path }}
          key: ${{ steps.packages.outputs.key }}

      - name: Install cert and ACL2
        run: |
          npm install --global "${CERT_SOURCE:?set it to a git URL or a tarball of cert}"
          cert setup

      - name: Save the prover
        if: github.event_name == 'push' && steps.restored.outputs.cache-hit != 'true'
        uses: actions/cache/save@v5
        with:
          path: ${{ steps.packages.outputs.path }}
          key: ${{ steps.packages.outputs.key }}

      - name: Identify the prover
        id: prover
        run: |
          key=$(cert cache key)
          echo "key=$key" >> "$GITHUB_OUTPUT"

      - name: Restore certificates
        uses: actions/cache/restore@v5
        with:
          path: /tmp/cert-cache/entries
          key: ${{ steps.prover.outputs.key }}-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: ${{ steps.prover.outputs.key }}-

      - name: Certify
        id: certify
        run: cert --keep-going ${GITHUB_BASE_REF:+--affected "origin/$GITHUB_BASE_REF"}
        # All optional: they serve a remote store and signing.
        env:
          CERT_REMOTE_WRITE: ${{ github.event_name == 'push' }}
          CERT_REMOTE_TOKEN: ${{ github.event_name == 'push' && secrets.CERT_WRITE_TOKEN || secrets.CERT_READ_TOKEN }}
          CERT_SIGNING_KEY: ${{ github.event_name == 'push' && secrets.CERT_SIGNING_KEY || '' }}

      # These also run after a failed proof, so that the books that did certify are kept.
      - name: Trim the cache
        if: ${{ !cancelled() && github.event_name == 'push' && steps.certify.outcome != 'skipped' }}
        run: cert cache prune --max-size 2G

      - name: Save certificates
        if: ${{ !cancelled() && github.event_name == 'push' && steps.certify.outcome != 'skipped' }}
        uses: actions/cache/save@v5
        with:
          path: /tmp/cert-cache/entries
          key: ${{ steps.prover.outputs.key }}-${{ github.run_id }}-${{ github.run_attempt }}
