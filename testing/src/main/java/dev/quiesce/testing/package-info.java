/**
 * Makes a reclamation mistake fail the first time, on one thread. With this artifact present, {@code
 * ReclamationDomain.create("checked")} gives a domain that is as unforgiving as the contract allows.
 *
 * <p>It protects only what {@code protect} returned. It disposes at the first legal moment, on the calling thread:
 * inside {@code retire}, or as the last guard closes or reuses its hazard number. What a disposer retires follows when that
 * disposer returns. Of the options, it heeds the name and the failure handler.
 *
 * <p>It throws {@link IllegalStateException}, with the stack of the earlier call as the cause:
 *
 * <ul>
 *   <li>from {@code retire}, for an object that is retired already;
 *   <li>from {@code protect}, when it finds an {@link AutoCloseable} that is retired already;
 *   <li>from either {@code close}, while any guard or lease is open. The domain then stays open.
 * </ul>
 *
 * <p>A resource given to {@code retire(resource)} counts as retired for good. An object that was retired with a
 * disposer, and any {@link dev.quiesce.Retirable}, may come from a pool: it counts as retired until its disposer begins.
 * Equal handles may stand for different things, so one may be retired twice.
 *
 * <p>A {@code BlockPool} on such a domain throws when a freed block is used. The strategy "checked-rcu" is the same, except
 * that a guard protects all that is retired while it is open: it is for code that relies on {@link
 * dev.quiesce.ReclamationDomain#protectsAllReachable}.
 *
 * <p>{@link dev.quiesce.testing.Race} runs a rival at each step of an operation.
 *
 * <p>It is slow, and its readers take a lock and run disposers, so keep it out of production.
 */
@NullMarked
package dev.quiesce.testing;

import org.jspecify.annotations.NullMarked;
