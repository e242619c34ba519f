(** * Every run of Algorithm 3 and of its two helpers *)

From CVM Require Export Invariants.
#[local] Open Scope nat_scope.

Section Levels.
Context {I : Items}.

Definition tosses := map (Coin Bit (1 # 2)).

(** [draw n] tosses n fair coins and returns them. *)
Lemma draw_always n : always (draw n) (fun t r => length r = n /\ t = tosses r).
Proof.
  induction n as [| n IH]; [easy |]. split; [rewrite Q2R_half; lra |]. intros b _.
  apply (always_bind _ _ _ _ IH). intros t r [<- ->]. cbn. now rewrite app_nil_r.
Qed.

(** The bits of those tosses. *)
Lemma bits_tosses r t : bits (tosses r ++ t) = map Z.b2z r ++ bits t.
Proof. induction r as [| b r IH]; cbn; [easy | f_equal; apply IH]. Qed.

(** A step tosses m + 1 coins and calls the watcher. *)
Lemma step3_always m a Y : always (step3 m a Y) (fun t Y' => exists r,
  length r = S m /\ Y' = enter a (height r) Y /\ t = tosses r ++ [Watch3 a (table (S m) Y')]).
Proof. apply (always_bind _ _ _ _ (draw_always (S m))). intros t r [Hlength ->]. now exists r. Qed.

(** Who is in Y_k after a step. *)
Lemma in_enter a h Y k x : In x (enter a h Y k) <-> if same x a then k <= h else In x (Y k).
Proof.
  unfold enter. destruct (Nat.leb_spec k h); rewrite ?in_readmitted, ?in_discard;
    destruct (same x a); intuition lia.
Qed.

Definition nested (read : list Item) (Y : nat -> set) :=
  same_set (Y 0) read /\ forall k, incl (Y (S k)) (Y k).

(** A step keeps the sets nested. *)
Lemma nested_enter read a h Y : nested read Y -> nested (read ++ [a]) (enter a h Y).
Proof.
  intros [Hall Hnested]. split.
  - intros x. rewrite in_enter, in_last, <- (Hall x). destruct (same x a); intuition lia.
  - intros k x. rewrite !in_enter. destruct (same x a); [lia | apply Hnested].
Qed.

(** The model's invariant gives the stated one. *)
Lemma invariant3_met read (m : nat) Y : nested read Y ->
  checked_invariant3_requires (set_of read) (table (S m) Y) m = true.
Proof.
  intros [Hall Hnested].
  assert (Heach : forall f, (forall k : nat, k < m -> f (Z.of_nat k) = true) ->
  forallb f (range 0 m) = true).
  { intros f Hf. apply forallb_forall. intros z (k & <- & Hk%in_seq)%in_map_iff. apply Hf. lia. }
  assert (Hsucc : forall k : nat, (k + 1)%Z = Z.of_nat (S k)) by lia.
  unfold checked_invariant3_requires. repeat (apply andb_true_intro; split).
  - unfold equal_lists, table, range. rewrite map_map, Z.sub_0_r, Hsucc, Nat2Z.id.
    now destruct (list_eq_dec _ _ _) as [| []].
  - apply (has_table (S m) Y 0).
  - apply subset_true. intros x Hx. now apply nodup_In, Hall.
  - apply subset_true. intros x Hx%nodup_In. now apply Hall.
  - apply Heach. intros k Hk. rewrite Hsucc, has_table. apply Nat.ltb_lt. lia.
  - apply Heach. intros k Hk. rewrite has_table. apply Nat.ltb_lt. lia.
  - apply Heach. intros k Hk. rewrite Hsucc, !get_table by lia. apply subset_true, Hnested.
Qed.

(** Watching one trace and then another. *)
Lemma watched3_app inv (P P' : list Item -> Prop) t t' read :
  watched3 inv P read t -> (forall read, P read -> watched3 inv P' read t') ->
  watched3 inv P' read (t ++ t').
Proof.
  intros Hfirst Hsecond. revert read Hfirst.
  induction t as [| [] t IH]; cbn; intros read Hfirst; intuition.
Qed.

(** All that holds of a run of Algorithm 3. *)
Lemma loop3_always (m : nat) l : always (loop3 m l) (fun t Y =>
  Forall harmless t /\ nested l Y /\
  watched3 (fun S Y => checked_invariant3_requires S Y m = true) (eq l) [] t).
Proof.
  induction l as [| a l IH] using rev_ind; [repeat split; auto using incl_refl |].
  rewrite loop3_last. apply (always_bind _ _ _ _ IH).
  intros before Y (Hharmless & Hnested & Hwatched).
  apply (always_weaken _ _ _ (step3_always m a Y)). intros t Y' (r & _ & HY' & ->).
  assert (Hnested' : nested (l ++ [a]) Y') by (subst; now apply nested_enter). clear HY'.
  split; [| split; [easy |]].
  - apply Forall_app. split; [easy |]. induction r; now constructor.
  - apply (watched3_app _ _ _ _ _ _ Hwatched). intros read <-.
    induction r as [| b r IHr]; [| exact IHr]. split; [now apply invariant3_met | easy].
Qed.

End Levels.

(** Bits are 0 or 1, as contracts.py writes it. *)
Lemma are_bits r : checked_first_zero_index_requires (map Z.b2z r) = true.
Proof. now induction r as [| [] r IH]. Qed.

(** Only ones come before the height, and a zero stands there. *)
Lemma before_height r : existsb (Z.eqb 0) (firstn (height r) (map Z.b2z r)) = false.
Proof. now induction r as [| [] r IH]. Qed.
Lemma at_height r : nth (height r) (map Z.b2z r) 0%Z = 0%Z.
Proof. now induction r as [| [] r IH]. Qed.

(** A height reaches k exactly when the first k bits are ones. *)
Lemma leading_ones r k : k <= length r -> k <= height r <-> firstn k (map Z.b2z r) = repeat 1%Z k.
Proof.
  revert r. induction k as [| k IH]; [split; auto with arith |].
  intros [| [] r] Hk; cbn in *; try easy.
  rewrite <- Nat.succ_le_mono, IH by lia. split; congruence.
Qed.

(** ** The statements *)

(** Each algorithm's loop is harmless, and its last line does nothing. *)
Theorem harmless_runs : Harmless.
Proof.
  intros I l T m t HT%nat_positive [[o Hrun] | [[v Hrun] | Hrun]].
  - now apply (harmless_1 I l T t o).
  - now apply (harmless_2 I l T t v).
  - rewrite algorithm3_is in Hrun. apply (runs_map _ (fun _ => tt)) in Hrun as (Y & Hrun & _).
    apply (always_runs _ _ _ _ (loop3_always m l) Hrun).
Qed.

(** The loop's facts. There is no output. *)
Theorem contracts_3 : Contracts_3.
Proof.
  intros I l m t. rewrite algorithm3_is. intros (Y & Hrun & _)%(runs_map _ (fun _ => tt)).
  destruct (always_runs _ _ _ _ (loop3_always m l) Hrun) as (_ & _ & Hwatched).
  split; [reflexivity |]. rewrite <- (app_nil_r t). apply (watched3_app _ _ _ _ _ _ Hwatched).
  intros read <-. split; [easy | now apply equal_sets_true].
Qed.

(** The dictionary is always a table, so the step is the model's. *)
Theorem step_3 : Step_3.
Proof.
  intros I l m before Y0 a t result. rewrite algorithm3_loop_is. intros (Y & _ & [= ->])%runs_map.
  change (_ :: map _ (seq 1 m)) with (table (S m) Y). rewrite algorithm3_steps.
  intros (Y' & Hrun & ->)%runs_map.
  destruct (always_runs _ _ _ _ (step3_always m a Y) Hrun) as (r & Hlength & _ & ->).
  exists (table (S m) Y'), r. repeat split; [lia |]. clear. induction r; cbn; [easy | now f_equal].
Qed.

(** The comprehension is [draw]. *)
Theorem random_bits : Random_bits.
Proof.
  intros I n t result. rewrite generates. intros (r & Hrun & ->)%runs_map.
  destruct (always_runs _ _ _ _ (draw_always n) Hrun) as [<- ->]. split; [| split].
  - apply Z.leb_le. lia.
  - apply andb_true_intro. split; [| apply are_bits]. unfold len. rewrite length_image.
    apply Z.eqb_refl.
  - exists r. repeat split. rewrite <- (app_nil_r (tosses r)), bits_tosses. now rewrite app_nil_r.
Qed.

(** The result is [height]. *)
Theorem first_zero : First_zero.
Proof.
  intros I r bits. exists (Z.of_nat (height r)). subst bits.
  split; [apply finds | split; [apply are_bits | split]].
  - unfold checked_first_zero_index_ensures, len. pose proof (height_cases r) as Hheight.
    rewrite Nat2Z.id, before_height, at_height, length_image. change (0 =? 0)%Z with true.
    now repeat compare_integers.
  - intros k Hk%nat_le. rewrite length_image in Hk. rewrite <- Nat2Z.inj_le. now apply leading_ones.
Qed.
