//! The list of the planner's cost terms.

/// Calls the macro `$then` with the list, and with any further tokens after it.
///
/// Each line is a term: its file in `planner/cost`, which is also its name, and its type. That gives it the parameter
/// `costs.NAME` and the diagnostics key `cost.NAME`. Terms are summed in this order.
macro_rules! with_cost_terms {
    ($then:ident { $($rest:tt)* }) => {
        $then! {
            [
                steering_effort: SteeringEffort,
                blind_spot: BlindSpot,
                look_away: LookAway,
                keep_side: KeepSide,
                bystander: Bystander,
                clearance: Clearance,
                overspeed: Overspeed,
                blind_reverse: BlindReverse,
                time: Time,
                risk: Risk,
                following_risk: FollowingRisk,
                near_pass: NearPass,
                inevitable_collision: InevitableCollision,
                to_go: ToGo,
            ]
            $($rest)*
        }
    };
}

pub(crate) use with_cost_terms;
