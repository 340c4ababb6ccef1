package dev.quiesce.testing.provider;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.spi.ReclamationProvider;
import java.util.function.Consumer;

/** Offers the strategy "checked". */
public final class CheckedProvider implements ReclamationProvider {
    /** Returns a domain that names to {@code steps}, with no lock held, each point at which a rival could cut in. */
    public static ReclamationDomain stepped(DomainOptions options, Consumer<String> steps) {
        return new CheckedDomain(options, steps);
    }

    @Override
    public String name() {
        return "checked";
    }

    @Override
    public ReclamationDomain create(DomainOptions options) {
        return new CheckedDomain(options, step -> {});
    }
}
