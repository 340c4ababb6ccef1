package dev.quiesce.engine.domain;

import dev.quiesce.DomainOptions;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A strategy's shared domain, which ignores {@code close}. It is made on first use and not by a class initializer,
 * which would turn the message about a bad {@code quiesce.fence} into a NoClassDefFoundError.
 *
 * @param <D> the type of domain
 */
public final class DefaultDomain<D extends AbstractDomain<?, ?>> {
    private final String name;
    private final Function<DomainOptions, D> factory;
    private final AtomicReference<@Nullable D> domain = new AtomicReference<>();

    /** Creates a holder; the domain will be called {@code name}. */
    public DefaultDomain(String name, Function<DomainOptions, D> factory) {
        this.name = name;
        this.factory = factory;
    }

    /** Returns the domain. */
    public D get() {
        D present = domain.get();
        return present != null ? present : create();
    }

    private D create() {
        D created = factory.apply(DomainOptions.defaults().withName(name));
        created.makePermanent();
        D present = domain.compareAndExchange(null, created);
        return present != null ? present : created;
    }
}
