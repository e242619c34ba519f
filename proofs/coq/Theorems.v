(** * Every statement in Spec, and where it is proved *)

From CVM Require Import Statements Steps Examples.
From CVM Require Import Claims Coupled Instances Invariants Levels.

(** ** Spec/Statements.v *)

Theorem theorem_2 : Theorem_2. Proof. exact Claims.theorem_2. Qed.
Theorem theorem_2_any : Theorem_2_any. Proof. exact Claims.theorem_2_any. Qed.
Theorem thresh_size : Thresh_size. Proof. exact Claims.thresh_size. Qed.
Theorem claim_3 : Claim_3. Proof. exact Claims.claim_3. Qed.
Theorem claim_3_any : Claim_3_any. Proof. exact Claims.claim_3_any. Qed.
Theorem claim_4 : Claim_4. Proof. exact Claims.claim_4. Qed.
Theorem claim_4_any : Claim_4_any. Proof. exact Claims.claim_4_any. Qed.
Theorem claim_5 : Claim_5. Proof. exact Claims.claim_5. Qed.
Theorem fact_2_1 : Fact_2_1. Proof. exact Claims.fact_2_1. Qed.
Theorem bad_2 : Bad_2. Proof. exact Claims.bad_2. Qed.
Theorem bad_2_any : Bad_2_any. Proof. exact Claims.bad_2_any. Qed.
Theorem claim_6 : Claim_6. Proof. exact Claims.claim_6. Qed.
Theorem claim_6_any : Claim_6_any. Proof. exact Claims.claim_6_any. Qed.
Theorem unbiased : Unbiased. Proof. exact Claims.unbiased. Qed.
Theorem chernoff_thresh : Chernoff_thresh. Proof. exact Claims.chernoff_thresh. Qed.
Theorem afp_thresh : Afp_thresh. Proof. exact Claims.afp_thresh. Qed.
Theorem certificate : Certificate. Proof. exact Claims.certificate. Qed.
Theorem certificate_tails : Certificate_tails. Proof. exact Claims.certificate_tails. Qed.
Theorem certificate_peak : Certificate_peak. Proof. exact Claims.certificate_peak. Qed.
Theorem certificate_interval : Certificate_interval. Proof. exact Claims.certificate_interval. Qed.

(** ** Spec/Steps.v *)

Theorem harmless : Harmless. Proof. exact Levels.harmless_runs. Qed.
Theorem space : Space. Proof. exact Invariants.space. Qed.
Theorem preconditions : Preconditions. Proof. exact Invariants.preconditions. Qed.
Theorem contracts_1 : Contracts_1. Proof. exact Invariants.contracts_1. Qed.
Theorem contracts_2 : Contracts_2. Proof. exact Invariants.contracts_2. Qed.
Theorem contracts_3 : Contracts_3. Proof. exact Levels.contracts_3. Qed.
Theorem exact_below_thresh : Exact_below_thresh. Proof. exact Invariants.exact_below_thresh. Qed.
Theorem step_2 : Step_2. Proof. exact Coupled.step_2. Qed.
Theorem step_1 : Step_1. Proof. exact Coupled.step_1. Qed.
Theorem step_3 : Step_3. Proof. exact Levels.step_3. Qed.
Theorem agreement : Agreement. Proof. exact Invariants.agreement. Qed.
Theorem random_bits : Random_bits. Proof. exact Levels.random_bits. Qed.
Theorem first_zero : First_zero. Proof. exact Levels.first_zero. Qed.
Theorem coupling : Coupling. Proof. exact Coupled.coupling. Qed.

(** ** Spec/Examples.v *)

Theorem small_law : Small_law. Proof. exact Instances.small_law. Qed.
Theorem hypotheses_met : Hypotheses_met. Proof. exact Instances.hypotheses_met. Qed.
Theorem sizes : Sizes. Proof. exact Instances.sizes. Qed.
Theorem runs_exist : Runs_exist. Proof. exact Instances.runs_exist. Qed.
Theorem misprint_power : Misprint_power. Proof. exact Instances.misprint_power. Qed.
Theorem misprint_mean : Misprint_mean. Proof. exact Instances.misprint_mean. Qed.
Theorem misprint_exponent : Misprint_exponent. Proof. exact Instances.misprint_exponent. Qed.
Theorem repair : Repair. Proof. exact Instances.repair. Qed.
