(** * One step on given coins, and the coupling *)

From CVM Require Export Levels.
#[local] Open Scope nat_scope.

Section Play.
Context {I : Items} (answer : question -> bool).

(** Playing a sequence. *)
Lemma play_bind {A B} (m : prog A) (f : A -> prog B) :
  play answer (bind m f) =
  let (t, a) := play answer m in let (t', b) := play answer (f a) in (t ++ t', b).
Proof.
  induction m as [a | q p k IH | e k IH]; cbn; [now destruct (play answer (f a)) | | easy].
  rewrite IH. destruct (play answer (k (answer q))) as [t a]. now destruct (play answer (f a)).
Qed.

(** Playing line 6. *)
Lemma play_thin X : play answer (thin X) =
  (map (fun x => Coin (Drop x) (1 # 2) (answer (Drop x))) X,
    filter (fun x => negb (answer (Drop x))) X).
Proof.
  induction X as [| x X IH]; [easy |]. cbn. fold thin. rewrite play_bind, IH. cbn.
  now rewrite app_nil_r.
Qed.

(** Playing lines 3 to 7, and then something that asks nothing. *)
Lemma play_lines {B} T a k X (rest : state -> prog B) (result : Q * set -> B) :
  (forall s, play answer (rest s) = ([], result (shown s))) ->
  let (asked, s) := lines_3_to_7 T answer a k X in
  play answer (s <- sample a (k, X) ;; s <- halve T s ;; rest s) = (asked, result s).
Proof.
  intros Hrest. unfold lines_3_to_7. rewrite Nat.add_1_r. cbn [sample tell ask bind play].
  destruct (answer (Admit a)); cbn [tell bind play halve]; destruct (length _ =? T);
    rewrite ?bind_assoc, ?(play_bind (thin _)), ?play_thin; cbn [tell bind play];
    now rewrite Hrest, ?app_nil_r.
Qed.

End Play.

(** The step is lines 3 to 7 and the watcher. *)
Theorem step_2 : Step_2.
Proof.
  intros I T answer a k X. rewrite algorithm2_steps. unfold step2. rewrite bind_assoc.
  rewrite (bind_ext _ _ _ (fun s => bind_assoc _ _ _)).
  now apply (play_lines answer T a k X _ Next).
Qed.

(** The step is lines 3 to 7, and then line 8 or the watcher. *)
Theorem step_1 : Step_1.
Proof.
  intros I T answer a k X Hroom%nat_lt. rewrite algorithm1_steps by easy. unfold step1.
  rewrite bind_assoc, (bind_ext _ _ _ (fun s => bind_assoc _ _ _)).
  apply (play_lines answer T a k X _
      (fun s => if length (snd s) =? T then Return FAIL else Next s)).
  intros s. cbn [shown snd]. now destruct (length (snd s) =? T).
Qed.

Section Coupled.
Context {I : Items} (T m : nat).

Definition above (heights : Item -> Z) (k : nat) (X : set) :=
  forall x, In x X <-> (k <= heights x)%Z.

(** On coins that are read from the heights, lines 3 to 7 keep X the items of height k or more. *)
Lemma lines_by_height heights h a k X :
  let heights' x := if same x a then h else heights x in
  above heights k X -> exists asked k' X',
  lines_3_to_7 T (by_height heights' k) a k X = (asked, (rate k', X')) /\ above heights' k' X' /\
  (k' = k \/ k' = S k /\
    forall x, (k <= heights' x)%Z <-> exists b, In (Coin (Drop x) (1 # 2) b) asked).
Proof.
  intros heights' HX. unfold lines_3_to_7.
  set (Y := if by_height heights' k (Admit a) then _ else _).
  assert (HY : above heights' k Y).
  { intros x. unfold Y, heights'. cbn [by_height]. destruct (same a a); [| easy].
    destruct (Z.leb_spec k h); rewrite ?in_readmitted, ?in_discard, (HX x);
      destruct (same x a); intuition lia. }
  destruct (length Y =? T); do 3 eexists; (split; [reflexivity | split]); auto.
  - intros x. rewrite filter_In, (HY x). cbn [by_height]. rewrite negb_true_iff, Z.ltb_ge. lia.
  - right. split; [lia |]. intros x. rewrite <- (HY x). split.
    + intros Hx. eexists. right. apply in_map_iff. now exists x.
    + now intros (b & [[=] | (y & [= -> _] & Hy)%in_map_iff]).
Qed.

(** From any states that agree with the heights, while enough levels are left. *)
Lemma stay_coupled l : forall heights k X Y, k + length l <= m ->
  above heights k X -> (forall j, above heights j (Y j)) ->
  coupled T m l heights (rate k) X (table (S m) Y).
Proof.
  induction l as [| a l IH]; intros heights k X Y Hlevels HX HY; cbn [length] in Hlevels.
  all: split; [intros j x Hj%nat_le; rewrite get_table by lia; apply HY |].
  all: exists k; split; [easy | split; [apply nat_le; lia | split]].
  1, 3: intros x; now rewrite get_table, (HX x), (HY k x) by lia.
  { easy. }
  intros t Y0 h. rewrite algorithm3_steps. intros (Y' & Hrun & [= ->])%runs_map.
  change (_ :: map _ (seq 1 m)) with (table (S m) Y').
  destruct (always_runs _ _ _ _ (step3_always m a Y) Hrun) as (r & _ & HY' & ->).
  rewrite bits_tosses, app_nil_r, finds. intros [= <-] heights'.
  assert (Habove : forall j, above heights' j (Y' j)).
  { intros j x. rewrite HY', in_enter. unfold heights'. destruct (same x a); [lia | apply HY]. }
  destruct (lines_by_height heights (height r) a k X HX) as (asked & k' & X' & Hlines & HX' & Hk').
  pose proof (step_2 I T (by_height heights' k) a k X) as Hstep. fold heights' in Hlines.
  rewrite Hlines in Hstep.
  exists asked, (rate k'), X'. split; [exact Hstep | split].
  - destruct Hk' as [-> | [_ Hasked]]; [easy |]. intros _ x.
    rewrite get_table, (Habove k x) by lia. apply Hasked.
  - apply IH; [lia | easy ..].
Qed.

End Coupled.

(** At the start no item has a height, and every set is empty. *)
Theorem coupling : Coupling.
Proof.
  intros I l T m t2 p X t3 Y Hm%nat_le. rewrite algorithm2_starts, algorithm3_starts.
  intros (s & Hstart & [= -> ->])%runs_map Hstart3.
  apply (runs_map (tell (Holds [])) (fun _ => (0, []))) in Hstart as (_ & _ & ->).
  assert (Y = table (S m) (fun _ => [])) as -> by now inversion Hstart3.
  apply stay_coupled; [easy | ..]; repeat intro; cbn [In snd]; lia.
Qed.
