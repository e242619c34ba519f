(** * The translated Python is the convenient model

    Each start, step and end is the same tree as the model's: the same coins, events and results.
    An edit to algorithms.py that changes one of them fails here. *)

From CVM Require Export Primitives Algorithms.
#[local] Open Scope nat_scope.

Section Tie.
Context {I : Items}.

(** Line 1 of Algorithm 1. *)
Lemma algorithm1_starts n : algorithm1_start n = s <- start ;; next (shown s).
Proof. reflexivity. Qed.

(** Lines 3 to 8, from a state with room in X. *)
Lemma algorithm1_steps (T : nat) a k (X : set) : length X < T ->
  algorithm1_step T a (rate k, X) = r <- step1 T a (k, X) ;; Ret (shown1 r).
Proof.
  intros Hroom. pose proof (length_discard a X) as Hshorter.
  pose proof (length_last (discard a X) a) as Hlonger.
  unfold algorithm1_step, step1. change HALF with (1 # 2)%Q. walk.
Qed.

(** Line 9. *)
Lemma algorithm1_ends n k X :
  algorithm1_end n (rate k, X) = Ret (Return (Number (estimate (k, X)))).
Proof. unfold algorithm1_end, estimate. rewrite !floor_by_rate. walk. Qed.

(** Line 1 of Algorithm 2. *)
Lemma algorithm2_starts n : algorithm2_start n = s <- start ;; next (shown s).
Proof. reflexivity. Qed.

(** Lines 3 to 7. *)
Lemma algorithm2_steps (T : nat) a k X :
  algorithm2_step T a (rate k, X) = s <- step2 T a (k, X) ;; next (shown s).
Proof. unfold algorithm2_step, step2. change HALF with (1 # 2)%Q. walk. Qed.

(** Line 8. *)
Lemma algorithm2_ends n k X : algorithm2_end n (rate k, X) = Ret (Return (estimate (k, X))).
Proof. unfold algorithm2_end, estimate. rewrite !floor_by_rate. walk. Qed.

(** GenerateRandomBits. *)
Lemma generates (n : nat) : generate_random_bits n = r <- draw n ;; Ret (map Z.b2z r).
Proof.
  unfold generate_random_bits. rewrite (collect_draw _ n) by (lia || reflexivity). now simplify.
Qed.

(** FirstZeroIndex, on bits. *)
Lemma finds r : first_zero_index (map Z.b2z r) = Ret (Z.of_nat (height r)).
Proof.
  unfold first_zero_index. rewrite for_enumerate by (intros i []; walk).
  pose proof (height_cases r) as Hheight. simplify. rewrite ?length_image. walk.
Qed.

(** Lines 1 and 2 of Algorithm 3. *)
Lemma algorithm3_starts (m : nat) : algorithm3_start m = next (table (S m) (fun _ => [])).
Proof.
  unfold algorithm3_start. rewrite (for_range (fun k => table k (fun _ => [])) (S m)).
  - reflexivity.
  - lia.
  - reflexivity.
  - intros k _. now rewrite put_new.
Qed.

(** Lines 4 to 7. Before turn k of line 5, the levels below k are done. *)
Lemma algorithm3_steps (m : nat) a Y :
  algorithm3_step m a (table (S m) Y) = Y <- step3 m a Y ;; next (table (S m) Y).
Proof.
  unfold algorithm3_step, step3.
  match goal with
  | |- context [generate_random_bits ?n] => replace n with (Z.of_nat (S m)) by lia
  end.
  rewrite generates, !bind_assoc. apply bind_ext. intros r. cbn [bind].
  pose (below k j := if j <? k then enter a (height r) Y j else Y j).
  rewrite (for_range (fun k => (table (S m) (below k), map Z.b2z r)) (S m)).
  - rewrite (table_ext _ _ (enter a (height r) Y)); [reflexivity |].
    intros k Hk. unfold below. now compare_integers.
  - lia.
  - reflexivity.
  - intros k Hk. rewrite ?finds. simplify.
    repeat rewrite ?put_table, ?get_table, ?has_table, ?Nat.eqb_refl by exact Hk.
    rewrite ?add_discard, ?(proj2 (Nat.ltb_lt _ _) Hk).
    compare_integers; simplify; do 3 f_equal; apply table_ext; intros j Hj; unfold below, enter;
      repeat compare_integers; now subst.
Qed.

(** Algorithm 3 has no output. *)
Lemma algorithm3_ends n Y : algorithm3_end n Y = Ret (Return tt).
Proof. reflexivity. Qed.

End Tie.
