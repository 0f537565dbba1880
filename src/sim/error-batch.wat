;; The inner loops of error-batch.ts, which lays out the memory and has the method.
;;
;; A node is 16 bytes, from address 0 on: two operands, the address of its first reader, and its good value.
;; An operand is the address of a node, plus 1 where it is inverted. The first also holds the node's flags:
;; 2 for an XOR in place of an AND, and 4 for an output. A node's errors are 64 bytes, at `errors` + 4 * its address.
(module
  (memory (export "memory") 1)

  ;; The good values of the nodes from `node` up to `end`.
  (func (export "simulate") (param $node i32) (param $end i32)
    (local $x i32) (local $y i32) (local $a i32) (local $b i32)
    (block $done
      (loop $nodes
        (br_if $done (i32.ge_u (local.get $node) (local.get $end)))
        (local.set $x (i32.load (local.get $node)))
        (local.set $y (i32.load offset=4 (local.get $node)))
        (local.set $a (i32.xor (i32.load offset=12 (i32.and (local.get $x) (i32.const -16)))
                               (i32.sub (i32.const 0) (i32.and (local.get $x) (i32.const 1)))))
        (local.set $b (i32.xor (i32.load offset=12 (i32.and (local.get $y) (i32.const -16)))
                               (i32.sub (i32.const 0) (i32.and (local.get $y) (i32.const 1)))))
        (i32.store offset=12 (local.get $node)
          (select (i32.xor (local.get $a) (local.get $b))
                  (i32.and (local.get $a) (local.get $b))
                  (i32.and (local.get $x) (i32.const 2))))
        (local.set $node (i32.add (local.get $node) (i32.const 16)))
        (br $nodes))))

  ;; Evaluates the nodes whose bits are set at `waiting`, from the word `at` to the word `last`, and their readers in turn.
  ;; A lane that reaches an output is cleared at `open`. It leaves no bit and no error behind.
  (func (export "follow")
    (param $at i32) (param $last i32) (param $waiting i32) (param $errors i32) (param $open i32) (param $visited i32)
    (local $end i32) (local $bits i32) (local $node i32) (local $x i32) (local $y i32)
    (local $ofX i32) (local $ofY i32) (local $own i32) (local $part i32) (local $reader i32) (local $word i32)
    (local $a v128) (local $b v128) (local $isXor v128) (local $wrongA v128) (local $wrongB v128)
    (local $wrong v128) (local $any v128)
    (local.set $end (local.get $visited))
    (loop $next
      (if (i32.eqz (local.tee $bits (i32.load (local.get $at))))
        (then (br_if $next (i32.le_u (local.tee $at (i32.add (local.get $at) (i32.const 4))) (local.get $last))))
        (else
          (i32.store (local.get $at) (i32.and (local.get $bits) (i32.sub (local.get $bits) (i32.const 1))))
          (local.set $node (i32.add (i32.shl (i32.sub (local.get $at) (local.get $waiting)) (i32.const 7))
                                    (i32.shl (i32.ctz (local.get $bits)) (i32.const 4))))
          (local.set $x (i32.load (local.get $node)))
          (local.set $y (i32.load offset=4 (local.get $node)))
          (local.set $isXor (i32x4.splat (i32.shr_s (i32.shl (local.get $x) (i32.const 30)) (i32.const 31))))
          (local.set $a (i32x4.splat (i32.xor (i32.load offset=12 (local.tee $ofX (i32.and (local.get $x) (i32.const -16))))
                                              (i32.sub (i32.const 0) (i32.and (local.get $x) (i32.const 1))))))
          (local.set $b (i32x4.splat (i32.xor (i32.load offset=12 (local.tee $ofY (i32.and (local.get $y) (i32.const -16))))
                                              (i32.sub (i32.const 0) (i32.and (local.get $y) (i32.const 1))))))
          (local.set $ofX (i32.add (local.get $errors) (i32.shl (local.get $ofX) (i32.const 2))))
          (local.set $ofY (i32.add (local.get $errors) (i32.shl (local.get $ofY) (i32.const 2))))
          (local.set $own (i32.add (local.get $errors) (i32.shl (local.get $node) (i32.const 2))))
          (i32.store (local.get $end) (local.get $own))
          (local.set $end (i32.add (local.get $end) (i32.const 4)))

          ;; A node's own errors are those that start there.
          (local.set $any (v128.const i64x2 0 0))
          (local.set $part (i32.const 0))
          (loop $parts
            (local.set $wrongA (v128.load (i32.add (local.get $ofX) (local.get $part))))
            (local.set $wrongB (v128.load (i32.add (local.get $ofY) (local.get $part))))
            (local.set $wrong
              (v128.and
                (v128.load (i32.add (local.get $open) (local.get $part)))
                (v128.xor
                  (v128.load (i32.add (local.get $own) (local.get $part)))
                  (v128.bitselect
                    (v128.xor (local.get $wrongA) (local.get $wrongB))
                    (v128.xor (v128.and (local.get $a) (local.get $b))
                              (v128.and (v128.xor (local.get $a) (local.get $wrongA))
                                        (v128.xor (local.get $b) (local.get $wrongB))))
                    (local.get $isXor)))))
            (v128.store (i32.add (local.get $own) (local.get $part)) (local.get $wrong))
            (local.set $any (v128.or (local.get $any) (local.get $wrong)))
            (if (i32.and (local.get $x) (i32.const 4))
              (then (v128.store (i32.add (local.get $open) (local.get $part))
                                (v128.xor (v128.load (i32.add (local.get $open) (local.get $part))) (local.get $wrong)))))
            (br_if $parts (i32.lt_u (local.tee $part (i32.add (local.get $part) (i32.const 16))) (i32.const 64))))
          (br_if $next (i32.eqz (v128.any_true (local.get $any))))

          (local.set $part (i32.load offset=8 (local.get $node)))
          (local.set $y (i32.load offset=24 (local.get $node)))
          (loop $readers
            (br_if $next (i32.ge_u (local.get $part) (local.get $y)))
            (local.set $reader (i32.load (local.get $part)))
            (local.set $word (i32.add (local.get $waiting) (i32.shl (i32.shr_u (local.get $reader) (i32.const 5)) (i32.const 2))))
            (i32.store (local.get $word) (i32.or (i32.load (local.get $word)) (i32.shl (i32.const 1) (local.get $reader))))
            (local.set $last (select (local.get $word) (local.get $last) (i32.gt_u (local.get $word) (local.get $last))))
            (local.set $part (i32.add (local.get $part) (i32.const 4)))
            (br $readers)))))

    (local.set $at (local.get $visited))
    (loop $clear
      (local.set $own (i32.load (local.get $at)))
      (v128.store (local.get $own) (v128.const i64x2 0 0))
      (v128.store offset=16 (local.get $own) (v128.const i64x2 0 0))
      (v128.store offset=32 (local.get $own) (v128.const i64x2 0 0))
      (v128.store offset=48 (local.get $own) (v128.const i64x2 0 0))
      (br_if $clear (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 4))) (local.get $end))))))
