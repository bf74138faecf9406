import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ALL_CHECKS, certified, watched } from '../ecosystem/support.js';
import { rejectedByStockAcl2, systemBooks } from '../support/acl2.js';
import { book, Project } from '../support/project.js';

test("editing a rule's input regenerates and recertifies its book, unless the text comes out the same", async () => {
  const project = new Project();
  await project.cert(['init', 'translator']);
  expect(await certified(project)).toEqual(['fields', 'proof']);
  expect(project.read('fields.lisp')).toContain('rtl/rel11/lib/rac');
  project.edit('fields.model', '// The', '// All the');
  expect(await certified(project)).toEqual([]);
  project.edit('fields.model', 'x[14:10]', 'x[14:9]');
  expect((await project.json()).books).toEqual({ fields: 'certified', proof: 'failed' });
});

test('a client of the RTL library certifies, and no system book does', async () => {
  const project = new Project({
    ...ALL_CHECKS,
    'booth.lisp': book(
      '(include-book "rtl/rel11/lib/mult" :dir :system)',
      '(defthm digit-below-three (< (rtl::theta i y) 3) :hints (("Goal" :in-theory (disable rtl::theta))))',
    ),
  });
  const certificate = join(await systemBooks(), 'rtl/rel11/lib/mult.cert');
  const [before, gate] = [statSync(certificate).ctimeMs, watched(project)];
  expect(await certified(project)).toEqual(['booth']);
  expect([gate.started, statSync(certificate).ctimeMs]).toEqual([['booth'], before]);
  expect(await rejectedByStockAcl2(project.root, ['booth'])).toEqual([]);
});

const acl2s = (...forms: string[]) => ['(in-package "ACL2S")', ...forms].join('\n');
const DEFDATA = '(include-book "acl2s/defdata/top" :dir :system :ttags :all)';
const ACL2S = {
  ...ALL_CHECKS,
  'cert.acl2': '(include-book "acl2s/portcullis" :dir :system)\n; cert-flags: ? t :ttags :all',
};

test('defdata types that span two books certify with no false alarm', async () => {
  const project = new Project({
    ...ACL2S,
    'messages.lisp': acl2s(
      DEFDATA,
      "(defdata topic (enum '(news weather)))",
      '(defdata message (list nat topic))',
      '(defdata seen (listof message))',
    ),
    'flood.lisp': acl2s(
      '(include-book "messages")',
      '(defdata network (listof seen))',
      `(defun flood (m peers)
         (if (endp peers) nil (cons (add-to-set-equal m (car peers)) (flood m (cdr peers)))))`,
      '(defthm flood-keeps-network (implies (and (messagep m) (networkp peers)) (networkp (flood m peers))))',
    ),
  });
  expect(await certified(project)).toEqual(['flood', 'messages']);
});

test('a registered defdata type and its enumerator serve a second book', async () => {
  const project = new Project({
    ...ACL2S,
    'bytes.lisp': acl2s(
      DEFDATA,
      '(defun py-bytep (x) (declare (xargs :guard t)) (and (natp x) (< x 256)))',
      '(defun nth-py-byte-custom (n) (declare (xargs :guard (natp n))) (min (nfix n) 255))',
      '(register-type py-byte :predicate py-bytep :enumerator nth-py-byte-custom)',
    ),
    'user.lisp': acl2s(
      '(include-book "bytes")',
      '(defdata py-bytes (listof py-byte))',
      '(assert-event (let ((sample (nth-py-bytes 12345))) (and (consp sample) (py-bytesp sample))))',
      "(assert-event (not (py-bytesp '(256))))",
    ),
  });
  expect(await certified(project)).toEqual(['bytes', 'user']);
});
