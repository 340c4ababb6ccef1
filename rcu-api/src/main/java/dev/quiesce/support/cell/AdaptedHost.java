package dev.quiesce.support.cell;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Disposer;
import dev.quiesce.DomainOptions;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.support.Retired;
import dev.quiesce.support.RetiredHandle;
import dev.quiesce.support.background.Chore;
import dev.quiesce.support.base.Identity;
import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Wait;
import java.lang.ref.ReferenceQueue;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A host over the public API, for {@code checked} and for other people's strategies.
 *
 * <p>There, {@code retire} may refuse, run out of memory or run a disposer. So each entry first joins a queue, which needs
 * no memory, and stays until the domain has taken it. The API has no way to skip the grace period, so even an entry that no
 * guard can reach waits for one. Nor can it be asked whether a thread may wait or go offline, except by trying.
 */
public final class AdaptedHost extends Host {
    /** The options of the domains that were created by name, less those that could keep a domain reachable. */
    private static final Map<Object, DomainOptions> OPTIONS = new ConcurrentHashMap<>();

    private static final ReferenceQueue<Object> COLLECTED = new ReferenceQueue<>();

    /** The domain of the innermost disposer that each thread is running for any adapter. */
    private static final ThreadLocal<@Nullable ReclamationDomain> DISPOSING = new ThreadLocal<>();

    private final Chore background = new Chore(owner(), this::retireAndReclaim);

    // Guarded by this.
    private @Nullable Retired head;
    private @Nullable Retired tail;

    /** Creates a host for a domain whose options are known. */
    public AdaptedHost(ReclamationDomain domain, DomainOptions options) {
        super(domain, options);
    }

    AdaptedHost(ReclamationDomain domain) {
        this(domain, OPTIONS.getOrDefault(new Identity(domain), DomainOptions.defaults()));
    }

    /** Notes the options that an outside domain was created with, since it cannot be asked for them. */
    public static void remember(ReclamationDomain domain, DomainOptions options) {
        DomainOptions kept = DomainOptions.defaults()
                .withBackgroundReclaim(options.backgroundReclaim())
                .withStallWarning(options.stallWarning());
        for (Object gone = COLLECTED.poll(); gone != null; gone = COLLECTED.poll()) {
            OPTIONS.remove(gone);
        }
        OPTIONS.put(
                new Identity(domain, COLLECTED),
                options.closeTimeout().map(kept::withCloseTimeout).orElse(kept));
    }

    @Override
    public void retire(Retired entry, boolean pressing) {
        enqueue(entry);
        workHere(pressing);
    }

    @Override
    public void accept(Retired entry) {
        enqueue(entry);
        wake();
    }

    @Override
    public void dispose(Retired entry) {
        accept(entry);
        if (!options().backgroundReclaim()) {
            workHere(true);
        }
    }

    @Override
    public void hurry() {
        if (!options().backgroundReclaim() || !background.hurry()) {
            workHere(true);
        }
    }

    @Override
    public void helpToDispose() {
        workHere(true);
    }

    private void wake() {
        if (options().backgroundReclaim()) {
            background.wake();
        }
    }

    private void workHere(boolean reclaim) {
        try {
            retireQueued();
            if (reclaim) {
                domain().reclaim();
            }
        } catch (VirtualMachineError exhausted) {
            wake(); // To throw would tell the caller that its change had not been made.
        }
    }

    private boolean retireAndReclaim() {
        retireQueued();
        domain().reclaim();
        return false;
    }

    private synchronized void enqueue(Retired entry) {
        entry.next = null;
        if (tail == null) {
            head = entry;
        } else {
            tail.next = entry;
        }
        tail = entry;
    }

    private synchronized @Nullable Retired dequeue() {
        Retired first = head;
        head = first == null ? null : first.next;
        tail = head == null ? null : tail;
        return first;
    }

    private void retireQueued() {
        for (Retired entry = dequeue(); entry != null; entry = dequeue()) {
            try {
                retireNow(entry);
            } catch (VirtualMachineError exhausted) {
                enqueue(entry); // It needs no memory, and no more stack than dequeue did.
                throw exhausted;
            }
        }
    }

    @SuppressWarnings("unchecked") // Whoever made the entry matched the disposer to the object.
    private void retireNow(Retired entry) {
        Object object = requireNonNull(entry.object);
        Disposer<Object> disposer = (Disposer<Object>) requireNonNull(entry.disposer);
        try {
            domain().retire(object, same -> runDisposer(same, disposer), entry.bytes);
        } catch (IllegalStateException refused) {
            if (domain().isClosed()) {
                // A closing domain may still have readers, and its barrier completes when the last has left.
                var unused = domain().barrierAsync().thenRun(() -> disposeOrLog(object, disposer));
            } else {
                reportRetiredTwice(refused);
            }
        }
    }

    @Override
    public <T> void retireOrThrow(T object, Disposer<? super T> disposer, long bytes) {
        domain().retire(object, same -> runDisposer(same, disposer), bytes);
    }

    @Override
    public void retireOrThrow(RetiredHandle entry) {
        LongConsumer disposer = (LongConsumer) requireNonNull(entry.disposer);
        domain().retireHandle(entry.handle, handle -> runDisposer(handle, disposer), entry.bytes);
    }

    private void runDisposer(long handle, LongConsumer disposer) {
        ReclamationDomain outer = DISPOSING.get();
        DISPOSING.set(domain());
        try {
            disposer.accept(handle);
        } finally {
            DISPOSING.set(outer);
        }
    }

    private void disposeOrLog(Object object, Disposer<Object> disposer) {
        disposeRefused(object, same -> runDisposer(same, disposer));
    }

    private <T> void runDisposer(T object, Disposer<? super T> disposer) throws Exception {
        ReclamationDomain outer = DISPOSING.get();
        DISPOSING.set(domain());
        try {
            disposer.dispose(object);
        } finally {
            DISPOSING.set(outer);
        }
    }

    @Override
    public <T> void disposeRefused(T object, Disposer<? super T> disposer) {
        try {
            disposer.dispose(object);
        } catch (Throwable failure) {
            if (failure instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            Log.errorQuietly("A disposer failed after closing, so {} could not report it", owner(), failure);
        }
    }

    @Override
    public boolean isInsideDisposer() {
        return DISPOSING.get() == domain();
    }

    @Override
    public boolean mayWait() {
        try {
            domain().barrier(Duration.ofNanos(1));
        } catch (IllegalStateException wouldWaitForItself) {
            return false;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt(); // The wait itself will meet it.
        }
        return true;
    }

    @Override
    public boolean goOffline() {
        if (!(domain() instanceof RcuDomain rcu) || !rcu.quiescentStateNeeded()) {
            return false;
        }
        try {
            rcu.threadOffline();
            return true;
        } catch (IllegalStateException notOnlineOrInsideAGuard) {
            return false;
        }
    }

    @Override
    public void goOnline() {
        ((RcuDomain) domain()).threadOnline();
    }

    @Override
    public void await(BooleanSupplier condition) {
        boolean wentOffline = goOffline();
        try {
            Wait.until(() -> attempt(condition));
        } finally {
            if (wentOffline) {
                goOnline();
            }
        }
    }

    @Override
    public boolean await(BooleanSupplier condition, Duration timeout) throws InterruptedException {
        boolean elsewhere = Wait.nanos(timeout) > 0;
        boolean wentOffline = goOffline();
        try {
            if (elsewhere) {
                background.hurry(); // The work goes on even if an interrupt ends the wait at once.
            } else {
                workHere(true);
            }
            return Wait.until(
                    () -> (elsewhere && background.hurry()) ? condition.getAsBoolean() : attempt(condition), timeout);
        } finally {
            if (wentOffline) {
                goOnline();
            }
        }
    }

    private boolean attempt(BooleanSupplier condition) {
        retireAndReclaim();
        return condition.getAsBoolean();
    }
}
