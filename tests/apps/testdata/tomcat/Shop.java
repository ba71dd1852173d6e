import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.CRC32;

@WebServlet(urlPatterns = "/shop/*", loadOnStartup = 1)
public class Shop extends HttpServlet {
    @Override protected void doGet(HttpServletRequest request, HttpServletResponse response) throws IOException {
        response.setContentType("text/plain; charset=UTF-8");
        PrintWriter out = response.getWriter();
        if (request.getPathInfo().equals("/basket")) {
            HttpSession session = request.getSession();
            session.setAttribute("basket", (session.isNew() ? "" : session.getAttribute("basket") + ", ") + request.getParameter("item"));
            out.println(session.getAttribute("basket"));
            return;
        }
        Map<Integer, Long> prices = new TreeMap<>();
        for (int item = Integer.parseInt(request.getParameter("count")) - 1; item >= 0; item--) prices.put(item, 1000L * item * item);
        prices.forEach((item, price) -> out.println(item + " " + price));
    }

    @Override protected void doPost(HttpServletRequest request, HttpServletResponse response) throws IOException {
        CRC32 digest = new CRC32();
        digest.update(request.getInputStream().readAllBytes());
        response.getWriter().println(digest.getValue());
    }

    @Override public void destroy() { System.out.println("shop closed"); }
}
