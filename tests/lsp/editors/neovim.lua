-- Uses a.lisp as a person would, and writes what Neovim showed to seen.json.
local seen = {}

local function wait_for(test)
  assert(vim.wait(100000, test, 50), 'gave up waiting, having seen ' .. vim.inspect(seen))
  return test()
end

local function rest_of_line()
  return vim.api.nvim_get_current_line():sub(vim.api.nvim_win_get_cursor(0)[2] + 1)
end

-- The underlined text and the message of the first diagnostic that holds some text.
local function shown(text)
  return wait_for(function()
    for _, each in ipairs(vim.diagnostic.get(0)) do
      if each.message:find(text, 1, true) then
        return { vim.fn.getline(each.lnum + 1):sub(each.col + 1, each.end_col), each.message }
      end
    end
  end)
end

local function run()
  vim.cmd('edit a.lisp')
  local book = vim.api.nvim_get_current_buf()
  wait_for(function() return vim.lsp.buf_get_clients(0)[1] end)

  vim.fn.search('twice')
  vim.lsp.buf.definition()
  wait_for(function() return vim.api.nvim_get_current_buf() ~= book end)
  seen.definition = { vim.fn.expand('%:t'), rest_of_line() }
  vim.api.nvim_set_current_buf(book)

  vim.fn.append('$', '(defconst *c* (twi')
  seen.typing = shown('never closed')
  vim.fn.setline('$', '(include-book "lib1")')
  seen.include = shown('no book')
  vim.fn.deletebufline('%', '$')

  local report = vim.lsp.handlers['$/progress']
  vim.lsp.handlers['$/progress'] = function(err, result, ...)
    seen.progress = result.value.message or seen.progress
    return report(err, result, ...)
  end
  vim.cmd('write')
  seen.saved = shown('(INTEGERP X)')
  wait_for(function() return seen.progress end)
end

local ok, problem = pcall(run)
vim.fn.writefile({ vim.fn.json_encode(ok and seen or { problem = problem }) }, 'seen.json')
vim.cmd('qall!')
