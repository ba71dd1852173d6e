<%@ page contentType="text/html; charset=UTF-8" session="false" %>
<h1>${param.title} ${[1, 2, 3].stream().map(n -> n * param.rows).sum()}</h1>
<% for (int row = 0; row < Integer.parseInt(request.getParameter("rows")); row++) { %>
<p><%= row * row %></p>
<% } %>
