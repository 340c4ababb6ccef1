package dev.quiesce.contract;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.spi.ReclamationProvider;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;

/**
 * Stands for a strategy from somebody else's jar: one of ours, of which only the public API can be seen. A module's tests
 * declare it as a service.
 */
public class OutsideStrategy implements ReclamationProvider {
    private final String name;
    private final String hidden;

    /** Creates the strategy "outside". */
    public OutsideStrategy() {
        this("outside", "rcu");
    }

    private OutsideStrategy(String name, String hidden) {
        this.name = name;
        this.hidden = hidden;
    }

    /** The strategy "outside-qsbr", whose threads register and go offline. */
    public static final class Qsbr extends OutsideStrategy {
        /** Creates it. */
        public Qsbr() {
            super("outside-qsbr", "qsbr");
        }
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public ReclamationDomain create(DomainOptions options) {
        ReclamationDomain real = ReclamationDomain.create(hidden, options);
        return (RcuDomain) Proxy.newProxyInstance(
                RcuDomain.class.getClassLoader(), new Class<?>[] {RcuDomain.class}, (self, method, arguments) -> {
                    if (method.getName().equals("equals")) {
                        return self == arguments[0];
                    }
                    Object result = call(real, method, arguments);
                    return result instanceof Guard guard ? hide(guard, self) : result;
                });
    }

    private static Object hide(Guard real, Object domain) {
        return Proxy.newProxyInstance(
                Guard.class.getClassLoader(), new Class<?>[] {Guard.class}, (self, method, arguments) -> {
                    Object result = call(real, method, arguments);
                    return method.getName().equals("belongsTo") ? arguments[0] == domain : result;
                });
    }

    private static Object call(Object target, Method method, Object[] arguments) throws Throwable {
        try {
            return method.invoke(target, arguments);
        } catch (InvocationTargetException thrown) {
            throw thrown.getCause();
        }
    }
}
