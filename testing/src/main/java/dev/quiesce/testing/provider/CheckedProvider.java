package dev.quiesce.testing.provider;

import dev.quiesce.DomainOptions;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.spi.ReclamationProvider;
import java.util.Locale;
import java.util.function.Consumer;

/** Offers the strategy "checked". */
public final class CheckedProvider implements ReclamationProvider {
    private static final String NAME = "checked";

    /** Returns a domain that names to {@code steps}, with no lock held, each point at which a rival could cut in. */
    public static ReclamationDomain stepped(String strategy, DomainOptions options, Consumer<String> steps) {
        String name = strategy.toLowerCase(Locale.ROOT);
        if (!name.equals(NAME) && !name.equals(CheckedRcuProvider.NAME)) {
            throw new IllegalArgumentException(
                    "The strategy \"" + strategy + "\" takes no steps; a race needs \"checked\" or \"checked-rcu\"");
        }
        return new CheckedDomain(name, !name.equals(NAME), options, steps);
    }

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public ReclamationDomain create(DomainOptions options) {
        return stepped(NAME, options, step -> {});
    }
}
