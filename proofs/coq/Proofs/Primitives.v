(** * What Tie.v needs to know about Python's fractions, loops and dictionaries

    None of it mentions the translated code, so it is not checked again when that changes. *)

From Coq Require Import FunctionalExtensionality.
From CVM Require Export Model Sets.
#[local] Open Scope nat_scope.

(** A fraction that equals 2^-k is written as [rate k] in its lowest terms. *)
Lemma Qred_rate q k : (q == rate k)%Q -> Qred q = rate k.
Proof. now intros ->%Qred_complete. Qed.

(** Each rate is half of the one before. *)
Lemma rate_halves q k : (q == rate k / 2)%Q -> Qred q = rate (S k).
Proof.
  intros Hq. apply Qred_rate. rewrite Hq. unfold Qeq, rate. cbn. fold (Nat.iter k xO xH). lia.
Qed.

(** Dividing by a rate cannot raise. *)
Lemma nonzero_rate k : nonzero (rate k) = true.
Proof. reflexivity. Qed.

(** Dividing by a rate rounds nothing. *)
Lemma floor_by_rate n k : Qfloor (inject_Z n / rate k) = (n * 2 ^ Z.of_nat k)%Z.
Proof. rewrite <- rate_denominator. apply Z.div_1_r. Qed.

Section Primitives.
Context {I : Items}.

(** A comprehension whose test is the coin of line 6 is [thin]. What follows it matters only on
    sets that are no larger. *)
Lemma select_thin {B} test X (f g : set -> prog B) :
  (forall x, test x = Ask (Drop x) (1 # 2) (fun b => Ret (negb b))) ->
  (forall Y, length Y <= length X -> f Y = g Y) -> bind (select test X) f = bind (thin X) g.
Proof.
  intros ->%functional_extensionality. fold thin. revert f g.
  induction X as [| x X IH]; intros f g Hfg; cbn; [now apply Hfg |].
  apply Ask_ext. intros b. rewrite !bind_assoc. apply IH.
  intros Y HY. apply Hfg. destruct b; cbn; lia.
Qed.

(** A comprehension that asks for a bit at each turn is [draw]. *)
Lemma collect_draw bit (n : nat) stop : stop = Z.of_nat n ->
  (forall i : Z, bit i = Ask Bit (1 # 2) (fun b => Ret (Z.b2z b))) ->
  collect bit (range 0 stop) = r <- draw n ;; Ret (map Z.b2z r).
Proof.
  intros -> Hbit. unfold range. rewrite Z.sub_0_r, Nat2Z.id. generalize 0.
  induction n as [| n IH]; intros first; [easy |]. cbn [seq map collect]. rewrite Hbit, IH.
  cbn [bind draw]. apply Ask_ext. intros b. now rewrite !bind_assoc.
Qed.

(** A loop over [range(n)] whose k-th turn goes from [s k] to [s (k + 1)]. *)
Lemma for_range {T St} (s : nat -> St) n stop first (body : Z -> St -> block T St) :
  stop = Z.of_nat n -> first = s 0 ->
  (forall k, k < n -> body (Z.of_nat k) (s k) = next (s (S k))) ->
  for_each (range 0 stop) first body = next (s n).
Proof.
  intros -> ->. unfold range. rewrite Z.sub_0_r, Nat2Z.id.
  induction n as [| n IH]; intros Hturn; [easy |].
  rewrite seq_S, map_app. cbn [map]. rewrite for_each_last, IH by auto. apply Hturn. lia.
Qed.

(** A height is the index of a zero, or one more than the number of bits. *)
Lemma height_cases r : height r < length r \/ height r = S (length r).
Proof. induction r as [| [] r IH]; cbn; lia. Qed.

(** A loop over [enumerate(r)] that returns the index at a zero. *)
Lemma for_enumerate r (body : Z * Z -> unit -> block Z unit) :
  (forall i (b : bool), body (i, Z.b2z b) tt = if b then next tt else Ret (Return i)) ->
  for_each (enumerate (map Z.b2z r)) tt body
    = if height r <? length r then Ret (Return (Z.of_nat (height r))) else next tt.
Proof.
  intros Hturn. unfold enumerate, range, len. rewrite Z.sub_0_r, Nat2Z.id, length_image.
  change (Z.of_nat (height r)) with (Z.of_nat (0 + height r)). generalize 0 as first.
  induction r as [| b r IH]; intros first; [easy |].
  cbn [length seq map combine for_each]. rewrite Hturn. destruct b; cbn [height].
  - rewrite Nat.add_succ_r. apply (IH (S first)).
  - now rewrite Nat.add_0_r.
Qed.

(** Tables with the same entries. *)
Lemma table_ext n Y Y' : (forall k, k < n -> Y k = Y' k) -> table n Y = table n Y'.
Proof. intros Hsame. apply map_ext_in. intros k Hk%in_seq. now rewrite Hsame by lia. Qed.

(** The keys of a table. *)
Lemma has_table n Y k : has (table n Y) (Z.of_nat k) = (k <? n).
Proof.
  apply eq_true_iff_eq. unfold has, table. rewrite existsb_exists, Nat.ltb_lt. split.
  - intros (entry & (j & <- & Hj%in_seq)%in_map_iff & Hkey%Z.eqb_eq). cbn in Hkey. lia.
  - intros Hk. exists (Z.of_nat k, Y k). split; [| apply Z.eqb_refl].
    apply in_map_iff. exists k. rewrite in_seq. split; [easy | lia].
Qed.

(** Reading a table. *)
Lemma get_table n Y k : k < n -> get (table n Y) (Z.of_nat k) = Y k.
Proof.
  intros Hk. assert (Hin : In k (seq 0 n)) by (apply in_seq; lia). unfold table.
  induction (seq 0 n) as [| j l IH]; [easy |]. cbn.
  destruct (Z.eqb_spec (Z.of_nat j) (Z.of_nat k)) as [->%Nat2Z.inj | Hne]; [easy |].
  destruct Hin as [-> | Hin]; [easy | auto].
Qed.

(** Writing to a key that is there. *)
Lemma put_table n Y k X : k < n ->
  put (table n Y) (Z.of_nat k) X = table n (fun j => if j =? k then X else Y j).
Proof.
  intros Hk%Nat.ltb_lt. unfold put. rewrite has_table, Hk. unfold table. rewrite map_map.
  apply map_ext. intros j. cbn.
  destruct (Z.eqb_spec (Z.of_nat j) (Z.of_nat k)), (Nat.eqb_spec j k); subst; easy || lia.
Qed.

(** Writing to the next key. *)
Lemma put_new n X : put (table n (fun _ => X)) (Z.of_nat n) X = table (S n) (fun _ => X).
Proof. unfold put. rewrite has_table, Nat.ltb_irrefl. unfold table. now rewrite seq_S, map_app. Qed.

End Primitives.

(** Compute Python's statements away, as far as the next coin, event or test. *)
Ltac simplify :=
  repeat (
    cbn beta iota zeta delta [bind negb fst snd Z.b2z];
    cbv beta iota zeta delta [and_then function when next check ask tell len];
    cbv beta iota zeta delta [sample halve watch shown shown1];
    try match goal with |- context [bind (bind ?m ?f) ?g] => rewrite (bind_assoc m f g) end).

(** Split on the first comparison of integers in the goal, and drop a case that cannot arise. *)
Ltac compare_integers :=
  match goal with
  | |- context [(?x =? ?y)%Z] => destruct (Z.eqb_spec x y)
  | |- context [(?x <=? ?y)%Z] => destruct (Z.leb_spec x y)
  | |- context [(?x <? ?y)%Z] => destruct (Z.ltb_spec x y)
  | |- context [?x =? ?y] => destruct (Nat.eqb_spec x y)
  | |- context [?x <=? ?y] => destruct (Nat.leb_spec x y)
  | |- context [?x <? ?y] => destruct (Nat.ltb_spec x y)
  end; try (exfalso; lia).

(** Walk down two trees together. It does not look at how the Python was written: it splits on
    each coin and test, and decides what is left by arithmetic. *)
Ltac walk :=
  simplify;
  lazymatch goal with
  | |- context [add ?a (discard ?a ?X)] => rewrite (add_discard a X); walk
  | |- context [Qred (?op (rate ?k) ?q)] =>
      rewrite (rate_halves (op (rate k) q) k) by reflexivity; walk
  | |- Ret _ = Ret _ => reflexivity || (repeat f_equal; lia)
  | |- Tell ?e _ = Tell _ _ => apply (f_equal (Tell e)); walk
  | |- Ask _ _ _ = Ask _ _ _ => apply Ask_ext; intros []; walk
  | |- bind (select _ _) _ = bind (thin _) _ => apply select_thin; [reflexivity | intros ? ?; walk]
  | |- context [nonzero ?q] => change (nonzero q) with true; walk
  | |- _ => compare_integers; walk
  end.
