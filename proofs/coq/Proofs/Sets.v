(** * Sets as lists, and the number of distinct items *)

From CVM Require Export Programs.
#[local] Open Scope nat_scope.

Section Sets.
Context {I : Items}.

(** Who is left after [discard]. *)
Lemma in_discard x a X : In x (discard a X) <-> In x X /\ x <> a.
Proof. unfold discard. rewrite filter_In. destruct (same x a); intuition congruence. Qed.

(** Who is there after an item is discarded and put back. *)
Lemma in_readmitted x a X : In x (discard a X ++ [a]) <-> In x X \/ x = a.
Proof. rewrite in_app_iff, in_discard. cbn. destruct (same x a); intuition congruence. Qed.

(** The last item of a list. *)
Lemma in_last (x a : Item) l : In x (l ++ [a]) <-> In x l \/ x = a.
Proof. rewrite in_app_iff. cbn. intuition congruence. Qed.

(** An item that was just discarded is added at the end. *)
Lemma add_discard a X : add a (discard a X) = discard a X ++ [a].
Proof. unfold add. now destruct (in_dec same a (discard a X)) as [[_ []]%in_discard |]. Qed.

(** A filter never lengthens a list. *)
Lemma length_filter {A} (f : A -> bool) l : length (filter f l) <= length l.
Proof. induction l as [| x l IH]; cbn; [| destruct (f x); cbn]; lia. Qed.

(** Nor does [discard]. *)
Lemma length_discard a X : length (discard a X) <= length X.
Proof. apply length_filter. Qed.

(** The length of a list with one more item. *)
Lemma length_last {A} (l : list A) a : length (l ++ [a]) = S (length l).
Proof. induction l as [| x l IH]; cbn; congruence. Qed.

(** The length of a list's image. Newer releases rename the library's lemma. *)
Lemma length_image {A B} (f : A -> B) l : length (map f l) = length l.
Proof. induction l as [| x l IH]; cbn; congruence. Qed.

(** Lines 3 and 4 make no repeats. *)
Lemma NoDup_readmitted a X : NoDup X -> NoDup (discard a X ++ [a]).
Proof.
  intros HX. apply (NoDup_Add (Add_app a (discard a X) [])). rewrite app_nil_r, in_discard.
  split; [now apply NoDup_filter | tauto].
Qed.

(** A set with the same members as another has the same size. *)
Lemma same_length (X Y : set) : NoDup X -> NoDup Y -> same_set X Y -> length X = length Y.
Proof.
  intros HX HY Hsame. apply Nat.le_antisymm; apply NoDup_incl_length; auto; intros x; apply Hsame.
Qed.

(** F0 is the size of any set of the stream's items. *)
Lemma F0_size X l : NoDup X -> same_set X l -> length X = F0 l.
Proof.
  intros HX Hsame. apply same_length; [easy | apply NoDup_nodup |]. intros x. now rewrite nodup_In.
Qed.

(** A set of some of the stream's items has at most F0. *)
Lemma size_le_F0 X l : NoDup X -> incl X l -> length X <= F0 l.
Proof. intros HX Hincl. apply NoDup_incl_length; [easy |]. intros x Hx. apply nodup_In; auto. Qed.

(** F0 grows with the stream. *)
Lemma F0_incl l l' : incl l l' -> F0 l <= F0 l'.
Proof. intros Hincl. apply size_le_F0; [apply NoDup_nodup |]. intros x Hx%nodup_In. auto. Qed.

(** A prefix has no more distinct items than the stream. *)
Lemma F0_firstn j l : F0 (firstn j l) <= F0 l.
Proof. apply F0_incl. rewrite <- (firstn_skipn j l) at 2. apply incl_appl, incl_refl. Qed.

(** Nor has the stream without its last item. *)
Lemma F0_before l a : F0 l <= F0 (l ++ [a]).
Proof. apply F0_incl, incl_appl, incl_refl. Qed.

(** The distinct items of a stream are its last item and the others. *)
Lemma F0_last l a : F0 (l ++ [a]) = S (F0 (discard a l)).
Proof.
  unfold F0 at 2. symmetry. apply (F0_size (a :: nodup same (discard a l))).
  - constructor; [rewrite nodup_In, in_discard; tauto | apply NoDup_nodup].
  - intros x. cbn. rewrite nodup_In, in_discard, in_last. destruct (same x a); intuition congruence.
Qed.

(** Discarding an item that is not there. *)
Lemma discard_absent a X : ~ In a X -> discard a X = X.
Proof.
  induction X as [| x X IH]; cbn; intros Ha; [easy |].
  destruct (same x a); [tauto | f_equal; apply IH; tauto].
Qed.

(** Discarding a member takes one from the size. *)
Lemma length_discard_member a X : NoDup X -> In a X -> length X = S (length (discard a X)).
Proof.
  intros HX Ha. rewrite <- (length_last _ a). apply same_length; auto using NoDup_readmitted.
  intros x. rewrite in_readmitted. intuition congruence.
Qed.

(** ** Counting only some items

    An induction on the last item a of a stream sets a aside, and speaks of the other items. So its
    statement is about the items that pass any test w. *)

Definition but a (w : Item -> bool) x := if same x a then false else w x.

(** Setting an item aside is discarding it first ... *)
Lemma filter_discard w a X : filter w (discard a X) = filter (but a w) X.
Proof.
  unfold discard, but. induction X as [| x X IH]; cbn; [easy |].
  destruct (same x a); cbn; now rewrite IH.
Qed.

(** ... or afterwards. *)
Lemma discard_filter w a X : discard a (filter w X) = filter (but a w) X.
Proof.
  unfold discard, but. induction X as [| x X IH]; cbn; [easy |].
  destruct (w x); cbn; destruct (same x a); now rewrite IH.
Qed.

(** The counted items, once a has been put back. *)
Lemma filter_readmitted w a X :
  filter w (discard a X ++ [a]) = if w a then filter (but a w) X ++ [a] else filter (but a w) X.
Proof. rewrite filter_app, filter_discard. cbn. destruct (w a); now rewrite ?app_nil_r. Qed.

(** The distinct counted items of a stream that ends in a. *)
Lemma F0_filter_last w l a :
  F0 (filter w (l ++ [a])) = if w a then S (F0 (filter (but a w) l)) else F0 (filter (but a w) l).
Proof.
  rewrite filter_app, <- discard_filter. cbn. destruct (w a) eqn:Hw; [apply F0_last |].
  rewrite app_nil_r, discard_absent; [easy |]. rewrite filter_In, Hw. easy.
Qed.

(** Counting every item. *)
Lemma filter_all (X : set) : filter (fun _ => true) X = X.
Proof. induction X as [| x X IH]; cbn; congruence. Qed.

End Sets.
