package dev.quiesce;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CheckReturnValue;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/**
 * A domain's settings. Immutable: each {@code with} method returns a copy, or throws {@link IllegalArgumentException}
 * for a value out of range.
 */
@CheckReturnValue
public final class DomainOptions {
    private static final DomainOptions DEFAULTS = new DomainOptions(new Values());

    private final Values values;

    private DomainOptions(Values values) {
        this.values = values;
    }

    /** Returns the default settings. */
    public static DomainOptions defaults() {
        return DEFAULTS;
    }

    /** Names the domain in messages and events. The default is the strategy and a number. */
    public DomainOptions withName(String name) {
        require(!requireNonNull(name, "name").isBlank(), "name must not be blank", '"' + name + '"');
        Values copy = copy();
        copy.name = Optional.of(name);
        return new DomainOptions(copy);
    }

    /**
     * Makes a retiring thread reclaim when more than {@code count} objects have been retired since the last pass. Zero
     * reclaims every time, and {@link Integer#MAX_VALUE} never. The default is 1,024 (64 for epochs), or 60 of
     * objects that are {@link AutoCloseable}. It grows where there are so many readers that scanning them would dominate
     * the cost of retiring.
     */
    public DomainOptions withReclaimThreshold(int count) {
        require(count >= 0, "reclaimThreshold must be 0 or more", count);
        Values copy = copy();
        copy.reclaimThreshold = OptionalInt.of(count);
        return new DomainOptions(copy);
    }

    /** Makes a retiring thread reclaim when more than {@code bytes} are pending. The default is 64 MiB. */
    public DomainOptions withPendingBytesThreshold(long bytes) {
        require(bytes >= 0, "pendingBytesThreshold must be 0 or more", bytes);
        Values copy = copy();
        copy.pendingBytesThreshold = bytes;
        return new DomainOptions(copy);
    }

    /**
     * Says whether the library's daemon threads reclaim while something is pending, and see that a disposer which
     * blocks holds up no other, as they do by default. Without them the domain never starts a thread, and disposes
     * only within {@code retire}, {@code reclaim}, {@code barrier} and {@code close}.
     */
    public DomainOptions withBackgroundReclaim(boolean enabled) {
        Values copy = copy();
        copy.backgroundReclaim = enabled;
        return new DomainOptions(copy);
    }

    /**
     * Runs disposers on {@code executor}. The reclaiming thread runs them itself if the executor rejects them, has
     * terminated, has fallen far behind the thresholds, or is stuck behind a disposer that blocks. Do not wait on the
     * domain from the executor's only thread.
     */
    public DomainOptions withExecutor(Executor executor) {
        requireNonNull(executor, "executor");
        Values copy = copy();
        copy.executor = Optional.of(executor);
        return new DomainOptions(copy);
    }

    /**
     * Logs a warning about a reader that has held up reclamation for this long, and about a disposer that has blocked for
     * a tenth of it. The default is 10 s.
     */
    public DomainOptions withStallWarning(Duration after) {
        requireNonNull(after, "stallWarning");
        require(after.compareTo(Duration.ZERO) > 0, "stallWarning must be longer than zero", after);
        Values copy = copy();
        copy.stallWarning = after;
        return new DomainOptions(copy);
    }

    /**
     * Bounds the untimed {@code close()} of the domain and of each of its containers. When the time has passed, {@code
     * close()} logs what is still open and returns. Nothing is disposed early: the rest follows when its readers leave. By
     * default {@code close()} waits for as long as it takes.
     */
    public DomainOptions withCloseTimeout(Duration timeout) {
        require(!requireNonNull(timeout, "closeTimeout").isNegative(), "closeTimeout must be zero or more", timeout);
        Values copy = copy();
        copy.closeTimeout = Optional.of(timeout);
        return new DomainOptions(copy);
    }

    /** Gives {@code handler} whatever a disposer throws, on the disposer's thread. The default logs an error. */
    public DomainOptions withFailureHandler(Consumer<? super Throwable> handler) {
        requireNonNull(handler, "failureHandler");
        Values copy = copy();
        copy.failureHandler = Optional.of(handler::accept);
        return new DomainOptions(copy);
    }

    /** Returns the domain's name, if one was set. */
    public Optional<String> name() {
        return values.name;
    }

    /** Returns the threshold by count, or nothing if it is left to the strategy. */
    public OptionalInt reclaimThreshold() {
        return values.reclaimThreshold;
    }

    /** Returns the threshold by bytes. */
    public long pendingBytesThreshold() {
        return values.pendingBytesThreshold;
    }

    /** Returns whether the domain may start a thread. */
    public boolean backgroundReclaim() {
        return values.backgroundReclaim;
    }

    /** Returns the executor for disposers, if one was set. */
    public Optional<Executor> executor() {
        return values.executor;
    }

    /** Returns how long a reader may hold up reclamation before it is reported. */
    public Duration stallWarning() {
        return values.stallWarning;
    }

    /** Returns how long the untimed {@code close()} waits, if a limit was set. */
    public Optional<Duration> closeTimeout() {
        return values.closeTimeout;
    }

    /** Returns the failure handler, if one was set. */
    public Optional<Consumer<Throwable>> failureHandler() {
        return values.failureHandler;
    }

    private Values copy() {
        Values copy = new Values();
        copy.name = values.name;
        copy.reclaimThreshold = values.reclaimThreshold;
        copy.pendingBytesThreshold = values.pendingBytesThreshold;
        copy.backgroundReclaim = values.backgroundReclaim;
        copy.executor = values.executor;
        copy.stallWarning = values.stallWarning;
        copy.closeTimeout = values.closeTimeout;
        copy.failureHandler = values.failureHandler;
        return copy;
    }

    private static void require(boolean valid, String rule, Object value) {
        if (!valid) {
            throw new IllegalArgumentException(rule + ", but was " + value);
        }
    }

    /** Changed only before it is stored in the final field that publishes it. */
    private static final class Values {
        Optional<String> name = Optional.empty();
        OptionalInt reclaimThreshold = OptionalInt.empty();
        long pendingBytesThreshold = 64L << 20;
        boolean backgroundReclaim = true;
        Optional<Executor> executor = Optional.empty();
        Duration stallWarning = Duration.ofSeconds(10);
        Optional<Duration> closeTimeout = Optional.empty();
        Optional<Consumer<Throwable>> failureHandler = Optional.empty();
    }
}
