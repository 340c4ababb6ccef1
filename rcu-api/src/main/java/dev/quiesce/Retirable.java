package dev.quiesce;

import static java.util.Objects.requireNonNull;

import dev.quiesce.support.Retired;

/**
 * A base class for objects that carry their own place in the retired list, such as the pooled nodes of a collection.
 *
 * <p>Under each of Quiesce's strategies, retiring one allocates nothing, whether through these methods or the domain's.
 * A second retirement before disposal throws. Once its disposer has begun, the object may be retired again.
 *
 * @param <T> the subclass itself
 */
public abstract class Retirable<T extends Retirable<T>> {
    private static final Disposer<Retirable<?>> OWN_DISPOSE = Retirable::dispose;

    static {
        Retired.embedded = owner -> owner.entry; // This keeps the field out of the API.
    }

    @SuppressWarnings("this-escape") // The entry only keeps the reference.
    private final Retired entry = new Retired(this);

    /** Creates an object that is not retired. */
    protected Retirable() {}

    /**
     * Has {@code domain} call {@link #dispose} once the last reader has left. Any thread may call this after unlinking
     * the object; it never waits for a reader.
     *
     * @throws IllegalStateException if this object already awaits disposal, or the domain is closed
     */
    public final void retire(ReclamationDomain domain) {
        retire(domain, OWN_DISPOSE);
    }

    /**
     * As {@link #retire(ReclamationDomain)}, with {@code disposer} in place of {@link #dispose}.
     *
     * @throws IllegalStateException if this object already awaits disposal, or the domain is closed
     */
    @SuppressWarnings("unchecked") // T is the subclass itself.
    public final void retire(ReclamationDomain domain, Disposer<? super T> disposer) {
        requireNonNull(domain, "domain").retire((T) this, disposer, 0);
    }

    /**
     * Releases what this object holds. By default it closes the object if that is {@link AutoCloseable}.
     *
     * @throws Exception anything: it goes to the domain's failure handler
     */
    protected void dispose() throws Exception {
        if (this instanceof AutoCloseable resource) {
            resource.close();
        }
    }
}
