//! The two ends of a service call.

use anyhow::{Context, Result};
use futures::{StreamExt, stream::BoxStream};
use r2r::{Node, QosProfile, ServiceRequest, WrappedServiceTypeSupport};

/// The requests to the service `name`, as spinning the `node` delivers them.
pub(super) fn requests<S: WrappedServiceTypeSupport + 'static>(
    node: &mut Node,
    name: &str,
) -> Result<BoxStream<'static, ServiceRequest<S>>> {
    let requests = node.create_service(name, QosProfile::services_default());
    Ok(requests.with_context(|| format!("cannot serve {name}"))?.boxed())
}

/// Returns whether the response went out.
pub(super) fn respond<S: WrappedServiceTypeSupport + 'static>(
    request: ServiceRequest<S>,
    response: S::Response,
) -> bool {
    request.respond(response).inspect_err(|error| tracing::warn!("cannot answer a client: {error}")).is_ok()
}
